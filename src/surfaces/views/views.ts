import { checkOptionNames, invalidOption } from '../../common/error.js'
import { andThen, type MaybePromise } from '../../common/maybe-promise.js'
import type { Media } from '../../contract/body.js'
import type { Exchange } from '../../server/exchange.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import { addVary } from '../../server/response/reply-headers.js'
import type { Server } from '../../server/server.js'
import type { Outgoing } from '../../server/transport.js'
import { acceptable } from '../../wire/accept.js'
import type { DocumentOptions } from './document.js'
import {
  acceptGate,
  cookieStore,
  enforceGates,
  GATE_PATH,
  type GateStore,
  gatesByName,
} from './enforce-gates.js'
import type { Page } from './page.js'
import { PageCache } from './page-cache.js'
import { type RenderContext, type Renderer, renderPage } from './render-page.js'
import { servedViews } from './served-views.js'

/** Options of `views`. */
export interface ViewsOptions extends DocumentOptions {
  readonly pages: readonly Page[]
  /** Such as `renderReact` from `tenonkit/views/react`. */
  readonly render: Renderer
  /** Added to every page's headers, overriding the defaults. */
  readonly headers?: Readonly<Record<string, string>>
  /** Stores which gates visitors have accepted. Defaults to cookies. */
  readonly gateStore?: GateStore
  /** Other server paths for `renderStatic` to include, such as scripts and feeds. */
  readonly staticFiles?: readonly string[]
}

/** The plugin that renders views as pages. */
export interface ViewsPlugin extends ServerPlugin {
  /** Clears the cache of static pages, so that each is re-rendered on its next request. */
  revalidate(): void
}

const OPTIONS = [
  'pages',
  'render',
  'lang',
  'scripts',
  'styles',
  'headers',
  'gateStore',
  'staticFiles',
]

/** JSON is first, so that a caller who accepts anything gets what the contract describes. */
const OFFERED: readonly Media[] = [
  { kind: 'json', mediaType: 'application/json' },
  { kind: 'text', mediaType: 'text/html' },
]

/** Serves views as pages to callers who prefer HTML. Any other caller gets a view's data. */
export function views(options: ViewsOptions): ViewsPlugin {
  checkOptionNames('views()', options, OPTIONS)
  const { pages, render, gateStore = cookieStore, staticFiles = [] } = options
  if (!Array.isArray(pages) || typeof render !== 'function') {
    throw invalidOption(
      'views() needs "pages", a list of page(), and "render", such as renderReact.',
    )
  }
  const byRoute = new Map(options.pages.map((page) => [page.route, page]))
  const gates = gatesByName(options.pages.flatMap((page) => page.gates ?? []))
  const headers = Object.fromEntries(new Headers(options.headers))
  const cache = new PageCache()
  const revalidate = (): void => cache.clear()
  let context: RenderContext

  function show(page: Page, exchange: Exchange): MaybePromise<Outgoing> {
    return page.mode === 'static'
      ? cache.serve(context, page, exchange)
      : renderPage(context, page, exchange)
  }

  return {
    name: 'views',
    revalidate,
    setup(server) {
      if (context) throw invalidOption('views() is in use. Call views() once for each server.')
      checkPages(pages, server)
      context = { ...options, headers, server }
      servedViews.set(server, { pages, staticFiles, revalidate })
    },
    afterAuth(route) {
      const own = byRoute.get(route)?.gates
      return own?.length ? enforceGates(own, gateStore) : undefined
    },
    onRequest(exchange, next) {
      const { incoming, route } = exchange
      const page = route && byRoute.get(route)
      if (page) {
        const wantsPage = acceptable(OFFERED, incoming.header('accept'))[0]?.kind === 'text'
        return andThen(wantsPage ? show(page, exchange) : next(), (outgoing) => {
          addVary(outgoing.headers, 'Accept')
          return outgoing
        })
      }
      if (incoming.method !== 'POST' || !incoming.path.startsWith(GATE_PATH)) return next()
      const gate = gates.get(incoming.path.slice(GATE_PATH.length))
      return gate?.persist ? acceptGate(gate, gateStore, exchange) : next()
    },
  }
}

function checkPages(pages: readonly Page[], server: Server): void {
  if (servedViews.has(server))
    throw invalidOption('views() is installed twice. Pass all pages to one.')
  for (const page of pages) {
    const { name } = page.route
    // Its gates would otherwise guard a route that is not served.
    if (page.contract !== server.contract) {
      throw invalidOption(
        `views() has the page "${name}" of another contract. Pass the server's contract to page().`,
      )
    }
    if (pages.findLast(({ route }) => route === page.route) !== page) {
      throw invalidOption(`views() has two pages for "${name}". Keep one.`)
    }
  }
}
