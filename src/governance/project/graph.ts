import { TenonError } from '../../common/error.js'
import { findRoute, type Need, splitReference } from './dependencies.js'
import type { Project } from './project.js'

/** Which module calls what. */
interface Graph {
  readonly modules: readonly string[]
  readonly needs: readonly Need[]
}

/** A module, or one of its operations. */
interface Target {
  readonly module: string
  readonly operation?: string | undefined
}

/** A module or operation that a change to the target would affect. */
export interface Dependent extends Target {
  /** What it calls, as `module.operation`. */
  readonly calls: string
  /** 1 if that is the target itself. */
  readonly distance: number
}

/** Loads every module, and what each has declared. */
export async function graphOf(project: Project): Promise<Graph> {
  const modules = project.modules.map(({ name }) => name)
  const needs: Need[] = []
  for (const name of modules) needs.push(...(await project.needs(name)))
  return { modules, needs }
}

/** Reads `module` or `module.operation`. A misspelt one would seem to have no dependents, so it throws. */
export async function targetOf(project: Project, reference: string): Promise<Target> {
  const [module, wanted] = splitReference(reference)
  const { contract, source } = await project.load(module)
  if (wanted === '') return { module }
  const route = findRoute(contract, wanted)
  if (route) return { module, operation: route.name }
  const message = `"${module}" has no operation "${wanted}". "tenon routes ${source}" lists them.`
  throw new TenonError('UNKNOWN_OPERATION', message)
}

/** The operation that is needed, by its full name if it has one. */
export const calledBy = ({ provider, route, reference }: Need): string =>
  route ? `${provider}.${route.name}` : reference

/** Whatever calls the target, then whatever calls that, and so on. The nearest come first. */
export function dependentsOf({ needs }: Graph, target: Target): Dependent[] {
  const reached: (Target & { distance: number })[] = [{ ...target, distance: 0 }]
  const dependents: Dependent[] = []
  const unseen = new Set(needs)
  for (const { module, operation, distance } of reached) {
    for (const need of unseen) {
      if (need.provider !== module || (operation && need.route?.name !== operation)) continue
      unseen.delete(need)
      const caller = { module: need.consumer, operation: need.by, distance: distance + 1 }
      reached.push(caller)
      dependents.push({ ...caller, calls: calledBy(need) })
    }
  }
  return dependents
}

/** What is wrong with the declarations: each one that cannot be used, and each cycle. */
export function faultsOf({ modules, needs }: Graph): string[] {
  const faults = needs.flatMap(({ fault }) => fault ?? [])
  const done = new Set<string>()
  function visit(module: string, trail: readonly string[]): void {
    if (trail.includes(module)) {
      const cycle = [...trail.slice(trail.indexOf(module)), module].join(' → ')
      faults.push(
        `These modules depend on each other: ${cycle}. Move what they share into a third.`,
      )
    } else if (!done.has(module)) {
      for (const { consumer, provider } of needs)
        if (consumer === module && provider !== module) visit(provider, [...trail, module])
      done.add(module)
    }
  }
  for (const module of modules) visit(module, [])
  return [...new Set(faults)]
}

/** The graph in Mermaid. An arrow goes from a caller, and is dotted if it cannot be used. */
export function mermaidOf({ modules, needs }: Graph): string {
  const nodes = [...new Set([...modules, ...needs.map(({ provider }) => provider)])]
  // Nodes get numbered ids, since a module may be called `end`, which is a Mermaid keyword.
  const idOf = (name: string): string => `m${nodes.indexOf(name)}`
  const edges = new Map<string, Set<string>>()
  for (const need of needs) {
    const edge = `${idOf(need.consumer)} ${need.fault ? '-.->' : '-->'}|| ${idOf(need.provider)}`
    const called = label(splitReference(calledBy(need))[1] || '?')
    edges.set(edge, (edges.get(edge) ?? new Set<string>()).add(called))
  }
  const lines = [
    ...nodes.map((name) => `${idOf(name)}["${label(name)}"]`),
    ...[...edges].map(([edge, called]) => edge.replace('||', `|"${[...called].join(', ')}"|`)),
  ]
  return `graph LR\n${lines.map((line) => `  ${line}\n`).join('')}`
}

const label = (text: string): string =>
  text.replace(/[^\p{L}\p{N}_. -]/gu, (mark) => `#${mark.codePointAt(0)};`)
