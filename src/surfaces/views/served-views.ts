import type { Page } from './page.js'

/** What `renderStatic` needs to know of a server's `views()`. */
interface ServedViews {
  readonly pages: readonly Page[]
  readonly staticFiles: readonly string[]
  revalidate(): void
}

/** Keyed by server. */
export const servedViews = new WeakMap<object, ServedViews>()
