import { hash, verify } from '@node-rs/argon2'
import { compare } from 'bcryptjs'
import { TenonError } from '../../../common/error.js'

/** OWASP's recommendation. The library's default variant is Argon2id. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 }

const ARGON2ID = /^\$argon2id\$v=19\$m=(\d+),t=(\d+),/
const BCRYPT = /^\$2[aby]\$/

/** A dummy hash: as slow to check as a real one, and no password matches it. */
const DUMMY_HASH = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`

/** Hashes with Argon2id, after Unicode normalisation: keyboards encode letters differently. */
export function hashPassword(password: string): Promise<string> {
  return hash(password.normalize('NFKC'), COST)
}

/** Checks a password against an Argon2 or bcrypt hash. With no hash, it takes as long to fail. */
export async function verifyPassword(
  password: string,
  stored: string | null | undefined,
): Promise<boolean> {
  // A hash imported from another system may be of the unnormalised password.
  for (const spelling of new Set([password.normalize('NFKC'), password])) {
    if (await matches(spelling, stored || DUMMY_HASH)) return true
  }
  return false
}

/** Whether a hash is weaker than the current settings, and should be rehashed. */
export function isOutdated(stored: string): boolean {
  const [, memory = 0, passes = 0] = ARGON2ID.exec(stored) ?? []
  return Number(memory) * Number(passes) < COST.memoryCost * COST.timeCost
}

function matches(password: string, stored: string): Promise<boolean> {
  if (stored.startsWith('$argon2')) return verify(stored, password)
  if (BCRYPT.test(stored)) return compare(password, stored)
  const message = 'A password hash is neither Argon2 nor bcrypt. Set it to null, and have it reset.'
  throw new TenonError('UNKNOWN_FORMAT', message)
}
