/** Where there is one, it saves a trip to the thread pool, which costs more than a short hash. */
const nodeCrypto = /* @__PURE__ */ globalThis.process?.getBuiltinModule?.('node:crypto')

/** The SHA-256 of text or bytes, in hexadecimal, on any runtime. */
export async function digest(data: string | Uint8Array): Promise<string> {
  if (nodeCrypto && data.length < 65_536)
    return nodeCrypto.createHash('sha256').update(data).digest('hex')
  const bytes = typeof data === 'string' ? new TextEncoder().encode(data) : data
  const hash = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes as BufferSource))
  return Array.from(hash, (byte) => byte.toString(16).padStart(2, '0')).join('')
}
