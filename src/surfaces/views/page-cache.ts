import type { Exchange } from '../../server/exchange.js'
import type { Page } from './page.js'
import { paramsOf, type RenderContext, type Rendered, renderPage } from './render-page.js'

interface CacheEntry {
  rendered: Promise<Rendered>
  staleAt: number
}

/** The number of paths is unbounded, so the least recently used pages are evicted. */
const MAX_PAGES = 1000

/** Caches rendered static pages, with stale-while-revalidate. */
export class PageCache {
  readonly #entries = new Map<string, CacheEntry>()

  async serve(ctx: RenderContext, page: Page, exchange: Exchange): Promise<Rendered> {
    const { route, revalidateMs = Number.POSITIVE_INFINITY } = page
    const key = JSON.stringify([route.name, exchange.incoming.basePath, paramsOf(route, exchange)])
    const cached = this.#entries.get(key)
    const entry = cached ?? {
      rendered: renderPage(ctx, page, exchange),
      staleAt: Date.now() + revalidateMs,
    }
    const evict = (): boolean => this.#entries.get(key) === entry && this.#entries.delete(key)
    this.#entries.delete(key)
    this.#entries.set(key, entry)

    if (cached && Date.now() >= entry.staleAt) {
      entry.staleAt = Date.now() + revalidateMs
      exchange.afterReply ??= []
      exchange.afterReply.push(async () => {
        const next = await renderPage(ctx, page, exchange)
        if (next.status === 200) entry.rendered = Promise.resolve(next)
        // While the loader is failing, the last page is better than none.
        else if (next.status < 500 && next.status !== 429) evict()
      })
    }

    const { status, headers, body } = await entry.rendered.catch((error) => {
      evict()
      throw error
    })
    if (status !== 200) {
      evict()
      return { status, headers: { ...headers }, body }
    }
    if (this.#entries.size > MAX_PAGES)
      this.#entries.delete(this.#entries.keys().next().value as string)
    // Headers meant for the first caller, such as rate limit counts, must not be shared.
    const shared = Object.entries(headers).filter(
      ([name]) => !/^(ratelimit|access-control-)/.test(name),
    )
    const cacheControl = ctx.headers?.['cache-control'] ?? 'public, no-cache'
    return {
      status,
      headers: { ...Object.fromEntries(shared), 'cache-control': cacheControl },
      body,
    }
  }

  clear(): void {
    this.#entries.clear()
  }
}
