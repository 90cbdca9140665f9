import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { connect as connectHttp2 } from 'node:http2'
import { request as httpsRequest } from 'node:https'
import { serve } from 'tenonkit/node'
import { expect, test } from 'vitest'
import { oneRoute } from '../support/one-route.js'
import { http2Fetch } from '../wire/http2-fetch.js'

test('with TLS, HTTP/2 is served beside HTTP/1.1', async () => {
  const pem = execFileSync(
    'openssl',
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(
      ' ',
    ),
    { stdio: 'pipe' },
  )
  const { url, close } = await serve(oneRoute({}).server, {
    port: 0,
    http2: true,
    tls: { key: pem, cert: pem },
  })
  const [older] = await once(httpsRequest(url, { method: 'POST', ca: pem }).end(), 'response')
  const newer = await http2Fetch(connectHttp2(url, { ca: pem }))(`${url}/`, { method: 'POST' })
  expect([older.resume().statusCode, newer.status]).toEqual([204, 204])
  await close()
})
