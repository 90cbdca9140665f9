import { hasNoBody } from '../../wire/call/read-response.js'

type Listener = (progress: { loaded: number; total: number | undefined }) => void

/** `fetch` over `XMLHttpRequest`, the one browser API that reports how far an upload has come. */
export function xhrFetch(
  url: string,
  { method = 'POST', headers, body, signal, credentials }: RequestInit,
  onUpload: Listener,
  onDownload: Listener | undefined,
): Promise<Response> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted()
    const xhr = new XMLHttpRequest()
    const relay = (listener?: Listener) => (event: ProgressEvent) =>
      listener?.({ loaded: event.loaded, total: event.lengthComputable ? event.total : undefined })
    const abort = (): void => xhr.abort()

    xhr.open(method, url)
    xhr.responseType = 'blob'
    xhr.withCredentials = credentials === 'include'
    for (const [name, value] of new Headers(headers)) xhr.setRequestHeader(name, value)
    xhr.upload.onprogress = relay(onUpload)
    xhr.onprogress = relay(onDownload)
    xhr.onloadend = () => {
      signal?.removeEventListener('abort', abort)
      if (xhr.status === 0) reject(new TypeError('The upload failed'))
      else resolve(toResponse(xhr))
    }
    signal?.addEventListener('abort', abort)
    xhr.send(body as XMLHttpRequestBodyInit)
  })
}

async function toResponse(xhr: XMLHttpRequest): Promise<Response> {
  const lines = xhr.getAllResponseHeaders().matchAll(/^([^:]+): (.*)$/gm)
  const headers = [...lines].map(([, name = '', value = '']): [string, string] => [
    name.trim(),
    value,
  ])
  return new Response(hasNoBody(xhr.status) ? null : xhr.response, { status: xhr.status, headers })
}
