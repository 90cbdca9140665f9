import { connect } from 'node:http2'
import { serve } from 'tenonkit/node'
import { http2Fetch } from './http2-fetch.js'
import { server } from './server.js'
import { wireSuite } from './suite.js'

wireSuite('fetch', async () => ({ url: 'http://localhost', fetch: server.fetch }))

// One row leaves a handler that ignores its signal, and a drain would wait for it.
const AT_ONCE = { timeoutMs: 0 }

wireSuite('node:http', async () => {
  const { url, close } = await serve(server, { port: 0 })
  return { url, close: () => close(AT_ONCE) }
})

wireSuite('node:http2', async () => {
  const { url, close } = await serve(server, { port: 0, http2: true })
  const session = connect(url)
  return {
    url,
    fetch: http2Fetch(session),
    close() {
      session.destroy()
      return close(AT_ONCE)
    },
  }
})
