import { base64url } from 'jose'
import { TenonError } from '../common/error.js'

/** A secret of at least 32 bytes, or several. The first signs, and all of them verify. */
export type Secrets = string | Uint8Array | readonly (string | Uint8Array)[]

const REMEDY = 'Make one with: openssl rand -base64 64'

/** Returns the bytes of each secret. Throws if there is none, or one is too short or a PEM key. */
export function secretBytes(owner: string, secrets: Secrets, minimum = 32): Uint8Array[] {
  const weak = (reason: string) => new TenonError('WEAK_SECRET', `${owner} ${reason}. ${REMEDY}`)
  const given: unknown[] = [secrets].flat()
  if (given.length === 0) throw weak('has no secret')
  return given.map((secret) => {
    const bytes = typeof secret === 'string' ? new TextEncoder().encode(secret) : secret
    if (!(bytes instanceof Uint8Array)) throw weak('has no secret')
    if (bytes.length < minimum) {
      throw weak(`has a weak secret: it needs at least ${minimum} bytes, and has ${bytes.length}`)
    }
    if (new TextDecoder().decode(bytes).includes('-----BEGIN')) {
      throw weak('was given a PEM key as its secret. A public key goes under "publicKey"')
    }
    return bytes
  })
}

/** 256 random bits, in 43 characters that are safe in a URL, a header and a cookie. */
export function randomToken(): string {
  return base64url.encode(crypto.getRandomValues(new Uint8Array(32)))
}

/** Compares two digests in constant time. */
export function sameDigest(a: string, b: string): boolean {
  let difference = a.length ^ b.length
  for (let at = 0; at < a.length; at++) difference |= a.charCodeAt(at) ^ b.charCodeAt(at)
  return difference === 0
}
