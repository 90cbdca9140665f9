import { invalidArgument } from './names.js'

/** Who may call, as set by `--auth` or in a blueprint. */
interface Access {
  /** `user` is anyone who has logged in, by whichever means the API has. */
  readonly by: 'public' | 'user' | 'jwt' | 'apiKey'
  readonly roles?: readonly string[]
}

const WORDS = new Map<string, Access['by']>([
  ['false', 'public'],
  ['none', 'public'],
  ['public', 'public'],
  ['true', 'user'],
  ['user', 'user'],
  ['jwt', 'jwt'],
  ['apikey', 'apiKey'],
  ['api-key', 'apiKey'],
])

/** Reads `false`, `jwt`, `apiKey`, `user`, or `role:admin` with one or more roles. */
export function parseAccess(text: string): Access {
  const by = WORDS.get(text.toLowerCase())
  if (by) return { by }
  const roles = /^roles?:(.+)$/
    .exec(text)?.[1]
    ?.split(',')
    .map((role) => role.trim())
  if (roles?.every(Boolean)) return { by: 'user', roles }
  const known = 'false, jwt, apiKey, user or role:<name>'
  throw invalidArgument(`There is no auth ${JSON.stringify(text)}. Use ${known}.`)
}
