import type { ContractSettings } from '../contract.js'

type Fields = ContractSettings['openapi']
type Components = Readonly<Record<string, object>>

/**
 * A contract's own OpenAPI fields, plus the components of the contracts that it includes, whose
 * routes may refer to them. If two have the same name, the first wins.
 */
export function withIncludedComponents(own: Fields, included: readonly Fields[]): Fields {
  const inner = included.flatMap((fields) =>
    Object.entries((fields?.components ?? {}) as Components),
  )
  if (inner.length === 0) return own
  const components = new Map(Object.entries((own?.components ?? {}) as Components))
  for (const [kind, named] of inner) {
    if (!kind.startsWith('x-')) components.set(kind, { ...named, ...components.get(kind) })
  }
  return { ...own, components: Object.fromEntries(components) }
}
