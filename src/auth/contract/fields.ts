import { listOf, objectOf, scalar } from '../../schema/compose.js'
import type { Schema } from '../../schema/schema.js'

// Built with Tenon's own schemas, so that the account routes need no schema library.

/** An account as its owner sees it, unless the contract describes it otherwise. */
export interface AccountView {
  id: string
  email: string
  emailVerified: boolean
  roles: readonly string[]
}

/** `objectOf` with an explicit type. */
export const object = objectOf as <In, Out = In>(
  ...parts: Parameters<typeof objectOf>
) => Schema<In, Out>

export const text = (maxLength: number, format?: string): Schema =>
  scalar(
    { type: 'string', maxLength, ...(format && { format }) },
    `text of at most ${maxLength} characters`,
    (value) =>
      typeof value === 'string' && [...value.slice(0, 2 * maxLength + 1)].length <= maxLength,
  )

const anyText = scalar({ type: 'string' }, 'text', (value) => typeof value === 'string')

/** Excludes anything that a mailer could read as a second address or an injected header. */
const ADDRESS = /^[^\s\p{C}@,;:<>()"\\]+@[^\s\p{C}@,;:<>()"\\]+$/u

export const email = scalar(
  { type: 'string', format: 'email', maxLength: 254 },
  'an email address',
  (value) => typeof value === 'string' && value.length <= 254 && ADDRESS.test(value.trim()),
)

/** The maximum only limits the cost of hashing. The password policy validates new passwords. */
export const password = text(1024, 'password')

export const flag = scalar({ type: 'boolean' }, 'true or false', (one) => typeof one === 'boolean')

export const accountView = objectOf({
  id: anyText,
  email: anyText,
  emailVerified: flag,
  roles: listOf(anyText),
})

export const tokenPair = objectOf({
  accessToken: anyText,
  refreshToken: anyText,
  expiresIn: scalar({ type: 'integer' }, 'seconds', Number.isInteger),
})

export const reasons = object<{ reasons: string[] }>({ reasons: listOf(anyText) })

export const redirection = object<{ location: string }>({ location: anyText })
