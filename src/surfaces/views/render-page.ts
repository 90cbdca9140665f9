import type { MaybePromise } from '../../common/maybe-promise.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { relay, respondFor } from '../../server/entry/relay.js'
import type { Exchange } from '../../server/exchange.js'
import type { Server } from '../../server/server.js'
import type { Incoming, Outgoing, OutgoingHeaders } from '../../server/transport.js'
import { decodePercent } from '../../wire/untrusted-text.js'
import { escapeMarkup } from '../escape.js'
import { type Content, type Shell, writeDocument } from './document.js'
import { GATE_HEADER, promptFor } from './gate-keeper.js'
import type { AnyViewProps, Page } from './page.js'
import { type PageState, partId, prepare } from './page-state.js'

/** Turns one component into HTML, and escapes the text in it. `id` differs for each on a page. */
export type Renderer<Component = never> = (
  component: Component,
  props: AnyViewProps,
  id: string,
) => MaybePromise<string>

/** What all the pages of a server have in common. */
export interface Site extends Shell {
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
  // With no referrer at all, a browser would hide the origin of a gate's form too.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
}

/** These describe the JSON, and are not true of the page that is made from it. */
const OF_THE_DATA = /^(content-|etag$|cache-control$|set-cookie$|x-request-id$|x-frame-options$)/

/** The path's parameters, decoded. */
export function paramsOf(route: Route, { captures }: Exchange): Record<string, string> {
  const names = paramNames(parsePath(route.path))
  const given = names.flatMap((name, at) =>
    captures[at] ? [[name, decodePercent(captures[at])]] : [],
  )
  return Object.fromEntries(given)
}

/** Asks a view's route for its data, and renders that: a page cannot show what the JSON would not. */
export async function renderPage(site: Site, page: Page, exchange: Exchange): Promise<Rendered> {
  const { route, mode, gates = [] } = page
  const { incoming } = exchange
  const baseUrl = incoming.basePath ?? ''
  const send = (
    status: number,
    content: Omit<Content, 'baseUrl'>,
    more?: OutgoingHeaders,
  ): Rendered => ({
    status,
    // Whatever the site says for its static pages, no shared cache may keep one visitor's page.
    headers: { ...more, ...PAGE_HEADERS, ...site.headers, 'cache-control': 'private, no-cache' },
    body: writeDocument(site, { ...content, baseUrl }),
  })
  const state: PageState = {
    formatVersion: 1,
    view: route.name,
    baseUrl,
    params: paramsOf(route, exchange),
  }
  const title = route.summary ?? site.server.contract.info.title
  const shell = { title, body: '', state }
  if (mode === 'browser' && gates.length === 0) return send(200, shell)

  const response = await askRoute(site.server, page, exchange)
  const headers = Object.fromEntries(
    [...response.headers].filter(([name]) => !OF_THE_DATA.test(name)),
  )
  if (response.status !== 200)
    return send(response.status, await refusal(page, response, incoming), headers)
  const loaded = { ...state, data: await response.json() }
  if (mode === 'browser') return send(200, shell, headers)

  const { components, props } = await prepare(page, loaded)
  const parts = await Promise.all(
    components.map((component, at) => site.render(component as never, props, partId(at))),
  )
  const head = await page.head?.(props)
  const body = parts.map((html) => `<div>${html}</div>`).join('')
  return send(200, { ...head, title: head?.title ?? title, body, state: loaded }, headers)
}

function askRoute(server: Server, { mode }: Page, exchange: Exchange): Promise<Response> {
  const { path, query, basePath = '' } = exchange.incoming
  const accept = 'application/json'
  if (mode === 'static') {
    // The result is everyone's, so nothing that this visitor sent may shape it, not even `Host`.
    const request = new Request(`http://localhost${basePath}${path}`, { headers: { accept } })
    return respondFor(server, exchange, request)
  }
  const { baseUrl, headers, fetch } = relay(server, exchange)
  headers.set('accept', accept)
  return fetch(`${baseUrl}${path}${query && `?${query}`}`, { headers, signal: exchange.signal })
}

/** The gate that stands in the way, or else the error in words. */
async function refusal(
  { gates }: Page,
  response: Response,
  incoming: Incoming,
): Promise<Omit<Content, 'baseUrl'>> {
  const { status, headers } = response
  const problem = Object(await response.json().catch(() => ({})))
  const gate = gates?.find(({ name, login }) =>
    status === 401 ? login : name === headers.get(GATE_HEADER),
  )
  if (gate) return { title: gate.message, body: promptFor(gate, incoming) }
  const [title, detail] = [problem.title ?? `Error ${status}`, problem.detail ?? ''].map(String)
  return { title, body: `<h1>${escapeMarkup(`${title}`)}</h1><p>${escapeMarkup(`${detail}`)}</p>` }
}
