import { base64url } from 'jose'

/** Signs session ids, so that neither a guess nor a write to the store makes a usable cookie. */
export interface IdSigner {
  sign(id: string): Promise<string>
  /** `isStale` is true if an older secret signed it. */
  verify(signed: string): Promise<{ id: string; isStale: boolean } | undefined>
}

const HMAC = { name: 'HMAC', hash: 'SHA-256' }
const SIGNED = /^([\w-]{43})\.([\w-]{43})$/

export function idSigner(secrets: readonly Uint8Array[]): IdSigner {
  const keys = secrets.map((secret) =>
    crypto.subtle.importKey('raw', secret as BufferSource, HMAC, false, ['sign', 'verify']),
  )
  // The label keeps these signatures apart from any other that is made with the same secret.
  const labelled = (id: string) => new TextEncoder().encode(`tenon session 1:${id}`)

  return {
    async sign(id) {
      const signature = await crypto.subtle.sign(HMAC, (await keys[0]) as CryptoKey, labelled(id))
      return `${id}.${base64url.encode(new Uint8Array(signature))}`
    },
    async verify(signed) {
      const [, id, signature] = SIGNED.exec(signed) ?? []
      if (!id || !signature) return undefined
      const bytes = base64url.decode(signature) as BufferSource
      for (const [age, key] of keys.entries()) {
        const isGood = await crypto.subtle.verify(HMAC, await key, bytes, labelled(id))
        if (isGood) return { id, isStale: age > 0 }
      }
      return undefined
    },
  }
}
