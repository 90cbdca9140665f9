import { posix } from 'node:path'

export type Edge = readonly [from: string, to: string]

// Type imports count too, and compilers erase those, so the text is read instead.
const STATIC = /^(?:import|export)\s(?:[\w\s{},*$]*\sfrom\s)?'([^']+)'/gm
const NAMED = /^(?:import|export) (?:type )?\{([^}]*)\} from '(\.[^']+)'/gm
const DYNAMIC = /\bimport\(\s*'([^']+)'\s*\)/g

/** The files that a source file imports by a relative path, without their extensions. */
export function importsOf(file: string, text: string) {
  return [...text.matchAll(STATIC), ...text.matchAll(DYNAMIC)]
    .map(([, specifier = '']) => specifier)
    .filter((specifier) => specifier.startsWith('.'))
    .map((specifier) => stemOf(file, specifier))
}

/** The names that a file imports or passes on by a relative path, each as `Name in src/file`. */
export function namesImportedBy(file: string, text: string) {
  return [...text.matchAll(NAMED)].flatMap(([, list = '', specifier = '']) =>
    (list.match(/(?<!as )\b\w+/g) ?? []).map((name) => `${name} in ${stemOf(file, specifier)}`),
  )
}

const stemOf = (importer: string, specifier: string) =>
  posix.join(posix.dirname(importer), specifier).replace(/\.js$/, '')

/**
 * Imports between files as imports between the two folders where their paths part. `x/*` stands for
 * the files directly in `x`. An `index.ts` is a folder's front door, and may import all that is inside.
 */
export function folderEdges(edges: readonly Edge[]): Edge[] {
  return edges.flatMap(([from, to]): Edge[] => {
    const [ours = [], theirs = []] = [from, to].map((file) => [
      ...file.split('/').slice(0, -1),
      '*',
    ])
    const fork = ours.findIndex((name, depth) => name !== theirs[depth])
    if (fork < 0 || (ours[fork] === '*' && from.endsWith('/index.ts'))) return []
    return [[ours.slice(0, fork + 1).join('/'), theirs.slice(0, fork + 1).join('/')]]
  })
}

/** Each cycle that a depth-first walk meets, written as `a → b → a`. */
export function cyclesIn(edges: readonly Edge[]) {
  const targets = new Map<string, Set<string>>()
  for (const [from, to] of edges) targets.set(from, (targets.get(from) ?? new Set()).add(to))
  const cycles: string[] = []
  const done = new Set<string>()

  function visit(node: string, trail: string[]) {
    if (trail.includes(node)) cycles.push([...trail.slice(trail.indexOf(node)), node].join(' → '))
    else if (!done.has(node)) {
      for (const target of targets.get(node) ?? []) visit(target, [...trail, node])
      done.add(node)
    }
  }
  for (const node of targets.keys()) visit(node, [])
  return cycles
}
