import type { MaybePromise } from '../../common/maybe-promise.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { relay, respondFor } from '../../server/entry/relay.js'
import type { Exchange } from '../../server/exchange.js'
import type { Server } from '../../server/server.js'
import type { Incoming, Outgoing, OutgoingHeaders } from '../../server/transport.js'
import { decodePercent } from '../../wire/untrusted-text.js'
import { escapeMarkup } from '../escape.js'
import { type DocumentOptions, type PageContent, writeDocument } from './document.js'
import { GATE_HEADER, promptFor } from './enforce-gates.js'
import type { AnyViewProps, Page } from './page.js'
import { loadPage, type PageState, partId } from './page-state.js'

/** Renders one component to HTML, escaping its text. `id` is unique within the page. */
export type Renderer<Component = never> = (
  component: Component,
  props: AnyViewProps,
  id: string,
) => MaybePromise<string>

/** The settings shared by all pages of a server. */
export interface RenderContext extends DocumentOptions {
  readonly server: Server
  readonly render: Renderer
  readonly headers?: Readonly<Record<string, string>>
}

/** A page, ready to send. */
export interface Rendered extends Outgoing {
  readonly body: string
}

const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy':
    "default-src 'self'; img-src * data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'self'",
  // With `no-referrer`, a browser would also hide the Origin of a gate's form.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
}

/** Headers of the JSON response that do not apply to the page rendered from it. */
const JSON_ONLY_HEADER =
  /^(content-|etag$|cache-control$|set-cookie$|x-request-id$|x-frame-options$)/

/** The path's parameters, decoded. */
export function paramsOf(route: Route, { captures }: Exchange): Record<string, string> {
  const names = paramNames(parsePath(route.path))
  const given = names.flatMap((name, at) =>
    captures[at] ? [[name, decodePercent(captures[at])]] : [],
  )
  return Object.fromEntries(given)
}

/** Fetches a view's data from its route and renders it, so a page shows no more than the JSON. */
export async function renderPage(
  ctx: RenderContext,
  page: Page,
  exchange: Exchange,
): Promise<Rendered> {
  const { route, mode, gates = [] } = page
  const { incoming } = exchange
  const baseUrl = incoming.basePath ?? ''
  const send = (
    status: number,
    content: Omit<PageContent, 'baseUrl'>,
    more?: OutgoingHeaders,
  ): Rendered => ({
    status,
    // Overrides the configured header: a shared cache must never store one visitor's page.
    headers: { ...more, ...PAGE_HEADERS, ...ctx.headers, 'cache-control': 'private, no-cache' },
    body: writeDocument(ctx, { ...content, baseUrl }),
  })
  const state: PageState = {
    formatVersion: 1,
    view: route.name,
    baseUrl,
    params: paramsOf(route, exchange),
  }
  const title = route.summary ?? ctx.server.contract.info.title
  const shell = { title, body: '', state }
  if (mode === 'browser' && gates.length === 0) return send(200, shell)

  const response = await fetchViewData(ctx.server, page, exchange)
  const headers = Object.fromEntries(
    [...response.headers].filter(([name]) => !JSON_ONLY_HEADER.test(name)),
  )
  if (response.status !== 200)
    return send(response.status, await errorContent(page, response, incoming), headers)
  const loaded = { ...state, data: await response.json() }
  if (mode === 'browser') return send(200, shell, headers)

  const { components, props } = await loadPage(page, loaded)
  const parts = await Promise.all(
    components.map((component, at) => ctx.render(component as never, props, partId(at))),
  )
  const head = await page.head?.(props)
  const body = parts.map((html) => `<div>${html}</div>`).join('')
  return send(200, { ...head, title: head?.title ?? title, body, state: loaded }, headers)
}

function fetchViewData(server: Server, { mode }: Page, exchange: Exchange): Promise<Response> {
  const { path, query, basePath = '' } = exchange.incoming
  const accept = 'application/json'
  if (mode === 'static') {
    // The page is shared, so nothing that this visitor sent may affect it, not even `Host`.
    const request = new Request(`http://localhost${basePath}${path}`, { headers: { accept } })
    return respondFor(server, exchange, request)
  }
  const { baseUrl, headers, fetch } = relay(server, exchange)
  headers.set('accept', accept)
  return fetch(`${baseUrl}${path}${query && `?${query}`}`, { headers, signal: exchange.signal })
}

/** The prompt of the gate that blocked the request, or else an error page. */
async function errorContent(
  { gates }: Page,
  response: Response,
  incoming: Incoming,
): Promise<Omit<PageContent, 'baseUrl'>> {
  const { status, headers } = response
  const problem = Object(await response.json().catch(() => ({})))
  const gate = gates?.find(({ name, login }) =>
    status === 401 ? login : name === headers.get(GATE_HEADER),
  )
  if (gate) return { title: gate.message, body: promptFor(gate, incoming) }
  const title = String(problem.title ?? `Error ${status}`)
  const detail = String(problem.detail ?? '')
  return { title, body: `<h1>${escapeMarkup(title)}</h1><p>${escapeMarkup(detail)}</p>` }
}
