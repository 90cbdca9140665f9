import type { AnyContract } from '../../contract/contract.js'
import { listRoutes, type Routes } from '../../contract/tree.js'
import { listScreens } from '../../contract/views/list-screens.js'

/** A Mermaid flowchart of a contract's views. Links are solid arrows, and actions dotted ones. */
export function screenMap(contract: AnyContract): string {
  const routes = listRoutes(contract.routes as Routes)
  const screens = listScreens(routes)
  const ids = new Map(screens.map(({ route }, index) => [route, `n${index}`]))
  const nodes = screens.map(({ id, name, route, path }, index) => {
    const title = [id, name ?? route].filter(Boolean).join(' ')
    return `n${index}[${label(title, path)}]`
  })

  function nodeFor(name: string): string {
    if (!ids.has(name)) {
      const route = routes.find((one) => one.name === name)
      const detail = route ? `${route.method} ${route.path}` : '(missing)'
      nodes.push(`n${ids.size}([${label(name, detail)}])`)
      ids.set(name, `n${ids.size}`)
    }
    return ids.get(name) as string
  }

  const arrows = screens.flatMap(({ route, links, actions }) => [
    ...links.map(({ name, to }) => `${nodeFor(route)} -->|${label(name)}| ${nodeFor(to)}`),
    ...actions.map(({ name, to }) => `${nodeFor(route)} -.->|${label(name)}| ${nodeFor(to)}`),
  ])
  return `${['flowchart LR', ...nodes, ...arrows].join('\n  ')}\n`
}

/** Mermaid parses markup in labels, so special characters are escaped as Mermaid entities. */
function label(...lines: string[]): string {
  const plain = (line: string): string =>
    line.replace(/[^\p{L}\p{N} _./()-]/gu, (character) => `#${character.codePointAt(0)};`)
  return `"${lines.map(plain).join('<br>')}"`
}
