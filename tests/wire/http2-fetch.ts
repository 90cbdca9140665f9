import type { ClientHttp2Session } from 'node:http2'
import { Readable } from 'node:stream'

/** `fetch` over an HTTP/2 session, which Node's own `fetch` does not speak. */
export function http2Fetch(session: ClientHttp2Session): typeof fetch {
  return (url, init) =>
    new Promise((resolve, reject) => {
      const { method, headers, body, signal } = new Request(url, init)
      const path = String(url).replace(/^\w+:\/\/[^/]*/, '')
      const stream = session.request(
        { ':method': method, ':path': path, ...Object.fromEntries(headers) },
        { endStream: !body, signal },
      )
      if (body) Readable.fromWeb(body).pipe(stream)
      stream.on('error', reject).on('response', ({ ':status': status, ...received }) => {
        const lines = Object.entries(received).flatMap(([name, value]) =>
          [value].flat().map((line) => [name, line]),
        )
        const content = [204, 304].includes(status) ? null : Readable.toWeb(stream)
        resolve(new Response(content, { status, headers: lines }))
      })
    })
}
