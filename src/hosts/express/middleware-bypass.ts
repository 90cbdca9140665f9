import { parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { type Router, routerOf } from '../../server/entry/router.js'
import { decodeIfEncoded } from '../../wire/untrusted-text.js'
import type { ExpressIncoming } from './express-incoming.js'

/**
 * Returns a test for a path that matches a route but would bypass the app's middleware. Express
 * matches paths without decoding them, so `/%61dmin` skips `app.use('/admin')`.
 */
export function bypassTest(routes: readonly Route[]): (incoming: ExpressIncoming) => boolean {
  let router: Router<Route> | undefined

  return ({ method, path, basePath, originalPath }) => {
    // Express 4 strips an extra slash along with each mount path.
    if (basePath && originalPath?.slice(0, basePath.length + 2).includes('//')) return true
    if (!path.includes('%')) return false
    router ??= routerOf(routes)
    const route = router.find(method, path, [])
    const sent = path.split('/').slice(1)
    return parsePath(route?.path ?? '/').some(
      (segment, index) => segment.kind === 'literal' && !isPlain(sent[index] ?? '', segment.text),
    )
  }
}

/** Whether a segment is written as in the contract, or with only the escapes that it needs. */
function isPlain(sent: string, declared: string): boolean {
  const needed = encodeURI(decodeIfEncoded(declared))
  return sent === declared || sent.toLowerCase() === needed.toLowerCase()
}
