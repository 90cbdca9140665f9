import type { Contract } from '../../contract/contract.js'
import { listRoutes } from '../../contract/tree.js'
import { escapeMarkup } from '../escape.js'

const HEADINGS = ['Path', 'Summary', 'The client sends', 'The server sends']

/** A table of a contract's sockets, which OpenAPI, and so Swagger UI, cannot describe. */
export function socketsHtml({ routes }: Contract): string {
  const rows = listRoutes(routes).flatMap(({ socket, path, name, summary = name }) =>
    socket ? row('td', [path, summary, namesOf(socket.client), namesOf(socket.server)]) : [],
  )
  if (rows.length === 0) return ''
  return `<section id="sockets" class="swagger-ui"><div class="wrapper">
<h2>Sockets</h2>
<p>These are WebSockets, which cannot be tried here. The API's AsyncAPI document has the schemas of their messages.</p>
<table><thead>${row('th', HEADINGS)}</thead><tbody>${rows.join('')}</tbody></table>
</div></section>
`
}

const namesOf = (messages: object): string => Object.keys(messages).join(', ')

const row = (tag: string, cells: readonly string[]): string =>
  `<tr>${cells.map((text) => `<${tag}>${escapeMarkup(text)}</${tag}>`).join('')}</tr>`
