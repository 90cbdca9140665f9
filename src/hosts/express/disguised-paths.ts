import { parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { type Router, routerOf } from '../../server/entry/router.js'
import { decodeIfEncoded } from '../../wire/untrusted-text.js'
import type { ExpressIncoming } from './express-incoming.js'

/**
 * Makes the test for a path that names a route in a spelling which the app's middleware would not
 * know. Express compares paths as they were sent, so `/%61dmin` has not passed `app.use('/admin')`.
 */
export function disguiseTest(routes: readonly Route[]): (incoming: ExpressIncoming) => boolean {
  let router: Router<Route> | undefined

  return ({ method, path, basePath, originalPath }) => {
    // Express 4 takes an extra slash away with each mount path.
    if (basePath && originalPath?.slice(0, basePath.length + 2).includes('//')) return true
    if (!path.includes('%')) return false
    router ??= routerOf(routes)
    const route = router.find(method, path, [])
    const sent = path.split('/').slice(1)
    return parsePath(route?.path ?? '/').some(
      (segment, index) => segment.kind === 'literal' && !isUsual(sent[index] ?? '', segment.text),
    )
  }
}

/** As the contract has it, or with only the escapes that it needs. */
function isUsual(sent: string, declared: string): boolean {
  const needed = encodeURI(decodeIfEncoded(declared))
  return sent === declared || sent.toLowerCase() === needed.toLowerCase()
}
