import { quote } from '../../../common/string-literal.js'
import { parseAccess } from '../../../sources/shorthand/access.js'
import { invalidArgument } from '../../../sources/shorthand/names.js'
import { membersIn, unwrap } from '../../code/edit-source.js'
import { expression } from '../../code/expression.js'
import { nameOf, parseSource } from '../../code/parse-source.js'
import type { Draft } from '../draft.js'

/** A route's `auth`, and how a test authenticates. */
interface RouteAuth {
  readonly code: string
  readonly scheme?: string
  readonly roles?: readonly string[] | undefined
  /** A client of the project's `openTestApp()`. */
  readonly caller: string
}

/** The properties whose value is an object with a `type`, in source order. */
function schemesIn(text: string): { name: string | undefined; type: string | undefined }[] {
  const properties = parseSource(text).nodes.filter((node) => node.type === 'ObjectProperty')
  return properties
    .sort((a, b) => a.start - b.start)
    .flatMap((scheme) => {
      const type = membersIn(scheme.value)?.find((member) => nameOf(member) === 'type')
      return type?.type === 'ObjectProperty'
        ? { name: nameOf(scheme), type: nameOf(unwrap(type.value)) }
        : []
    })
}

/** Reads `--auth` against the project's schemes. Without it, whoever has logged in may call. */
export function routeAuth(draft: Draft, flag: string | undefined): RouteAuth {
  const schemes = draft.has('src/security.ts') ? schemesIn(draft.read('src/security.ts')) : []
  const { by, roles } = parseAccess(flag ?? String(schemes.length > 0))
  if (by === 'public') return { code: 'false', caller: 'anyone' }

  const found = schemes.find(
    (one) => by === 'user' || (one.type === 'apiKey') === (by === 'apiKey'),
  )
  const scheme = found?.name
  if (!scheme) {
    const remedy = 'Add one there and in src/auth.ts, or pass --auth false.'
    throw invalidArgument(`src/security.ts has no scheme for --auth ${flag}. ${remedy}`)
  }
  const code = expression(roles ? { scheme, roles } : scheme)
  return { code, scheme, roles, caller: `user(${roles?.map(quote).join(', ') ?? ''})` }
}
