import type { Exchange } from '../../server/exchange.js'
import type { Page } from './page.js'
import { paramsOf, type Rendered, renderPage, type Site } from './render-page.js'

interface Kept {
  rendered: Promise<Rendered>
  staleAt: number
}

/** Any path may have a page, so the oldest make room. */
const MOST_PAGES = 1000

/** The static pages that a server has rendered. A stale one is served, and then rendered again. */
export class KeptPages {
  readonly #kept = new Map<string, Kept>()

  async serve(site: Site, page: Page, exchange: Exchange): Promise<Rendered> {
    const { route, revalidateMs = Number.POSITIVE_INFINITY } = page
    const key = JSON.stringify([route.name, exchange.incoming.basePath, paramsOf(route, exchange)])
    const known = this.#kept.get(key)
    const kept = known ?? {
      rendered: renderPage(site, page, exchange),
      staleAt: Date.now() + revalidateMs,
    }
    const forget = (): boolean => this.#kept.get(key) === kept && this.#kept.delete(key)
    this.#kept.delete(key)
    this.#kept.set(key, kept)

    if (known && Date.now() >= kept.staleAt) {
      kept.staleAt = Date.now() + revalidateMs
      exchange.afterReply ??= []
      exchange.afterReply.push(async () => {
        const next = await renderPage(site, page, exchange)
        if (next.status === 200) kept.rendered = Promise.resolve(next)
        // While the loader is failing, the last page is better than none.
        else if (next.status < 500 && next.status !== 429) forget()
      })
    }

    const { status, headers, body } = await kept.rendered.catch((error) => {
      forget()
      throw error
    })
    if (status !== 200) {
      forget()
      return { status, headers: { ...headers }, body }
    }
    if (this.#kept.size > MOST_PAGES) this.#kept.delete(this.#kept.keys().next().value as string)
    // What the route said to its first caller, such as a rate limit's count, is not for the next.
    const shared = Object.entries(headers).filter(
      ([name]) => !/^(ratelimit|access-control-)/.test(name),
    )
    const cacheControl = site.headers?.['cache-control'] ?? 'public, no-cache'
    return {
      status,
      headers: { ...Object.fromEntries(shared), 'cache-control': cacheControl },
      body,
    }
  }

  clear(): void {
    this.#kept.clear()
  }
}
