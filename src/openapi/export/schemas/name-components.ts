import { claimName, componentName } from '../document/names.js'
import type { Candidate } from './candidates.js'

/**
 * Gives each component a legal name of its own. Names that authors gave go first, and a response
 * form before a request form, which then takes the suffix `Input`.
 */
export function nameComponents(
  components: readonly Candidate[],
  taken: Set<string>,
): Map<Candidate, string> {
  const ranked = [...components].sort((a, b) => rank(a) - rank(b))
  const holders = new Map<string, Candidate>()
  const names = new Map<Candidate, string>()

  for (const component of ranked) {
    const name = wantedName(component)
    if (taken.has(name)) continue
    holders.set(name, component)
    names.set(component, claimName(taken, name))
  }
  for (const component of ranked) {
    if (names.has(component)) continue
    const name = wantedName(component)
    const isRequestForm = !component.sides.has('output') && holders.get(name)?.sides.has('output')
    names.set(component, claimName(taken, isRequestForm ? `${name}Input` : name))
  }
  return names
}

function wantedName({ name, hint }: Candidate): string {
  return componentName(name ?? hint?.text ?? '', 'Schema')
}

function rank({ listed, node, name, sides }: Candidate): number {
  const source = [listed, node.name, name, true].findIndex(Boolean)
  return source * 2 + (sides.has('output') ? 0 : 1)
}
