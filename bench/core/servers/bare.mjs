import { createServer } from 'node:http'
import { list, one } from '../data.mjs'

function send(res, value) {
  const text = JSON.stringify(value)
  const length = Buffer.byteLength(text)
  res.writeHead(200, { 'content-type': 'application/json', 'content-length': length }).end(text)
}

/** No routing to speak of, and no checks. */
export function start(port) {
  createServer((req, res) => {
    if (req.method === 'GET') return send(res, req.url === '/users' ? list : one)
    const chunks = []
    req.on('data', (chunk) => chunks.push(chunk))
    req.on('end', () => {
      const body = JSON.parse(Buffer.concat(chunks).toString())
      send(res, req.url === '/bulk' ? { count: body.length } : body)
    })
  }).listen(port, '127.0.0.1')
}
