import { quote } from '../../../common/string-literal.js'
import { parseAccess } from '../../../sources/shorthand/access.js'
import { invalidArgument } from '../../../sources/shorthand/names.js'
import { expression } from '../../code/expression.js'
import type { Draft } from '../draft.js'

/** A route's `auth`, and how a test gets past it. */
interface RouteAuth {
  readonly code: string
  readonly scheme?: string
  readonly roles?: readonly string[] | undefined
  /** A client of the project's `openTestApp()`. */
  readonly caller: string
}

const SCHEME = /(?:([\w$]+)|['"]([^'"\n]+)['"])\s*:\s*\{[^{}]*?\btype\s*:\s*['"](\w+)/g

/** Reads `--auth` against the project's schemes. Without it, whoever has logged in may call. */
export function routeAuth(draft: Draft, flag: string | undefined): RouteAuth {
  const declared = draft.has('src/security.ts') ? draft.read('src/security.ts') : ''
  const schemes = [...declared.matchAll(SCHEME)]
  const { by, roles } = parseAccess(flag ?? String(schemes.length > 0))
  if (by === 'public') return { code: 'false', caller: 'anyone' }

  const found = schemes.find((one) => by === 'user' || (one[3] === 'apiKey') === (by === 'apiKey'))
  const scheme = found?.[1] ?? found?.[2]
  if (!scheme) {
    const remedy = 'Add one there and in src/auth.ts, or pass --auth false.'
    throw invalidArgument(`src/security.ts has no scheme for --auth ${flag}. ${remedy}`)
  }
  const code = expression(roles ? { scheme, roles } : scheme)
  return { code, scheme, roles, caller: `user(${roles?.map(quote).join(', ') ?? ''})` }
}
