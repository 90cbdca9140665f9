import { expect } from 'vitest'
import { seen } from '../wire/probe.js'
import type { Limit } from './host-suite.js'

export const fallsThrough: Limit = {
  name: "a path outside the contract is the app's",
  rows: ['an unknown path is a 404'],
  async instead({ send }) {
    const response = await send('/nowhere')
    expect([response.status, await response.text()]).toEqual([404, 'from the app'])
  },
}

export const refusesBrokenPaths: Limit = {
  name: 'the host answers broken percent-encoding in a path with its own 400',
  rows: ['broken percent-encoding is a 400'],
  async instead({ send }) {
    expect((await send('/paths/%E0%A4%A')).status).toBe(400)
  },
}

export const rewritesQueries: Limit = {
  name: 'an item of a list joined by commas cannot hold a comma',
  rows: ['declared styles are honoured at both ends'],
  async instead({ client }) {
    const input = { params: { ids: [1, 2] }, query: { commas: ['a,b', 'c'], pipes: [3, 4] } }
    expect(await seen(client.styled(input))).toBe(
      '{commas: ["a", "b", "c"], ids: [1, 2], pipes: [3, 4]}',
    )
  },
}

export const hidesAddress: Limit = {
  name: "the client's address is not given",
  rows: ["the client's address is known"],
  async instead({ send }) {
    const response = await send('/host/details', { headers: { 'x-forwarded-for': '192.0.2.1' } })
    expect(await response.json()).not.toHaveProperty('address')
  },
}

export const parsesFirst: Limit = {
  name: "Next's body parser has the first word",
  rows: ['broken JSON is a 400', 'bytes travel unchanged in both directions', 'fields is 10,000'],
  async instead({ post, client }) {
    expect((await post('/anything', 'application/json', '{"a":')).status).toBe(400)
    // Bytes that it has spoilt never reach a handler.
    expect((await client.bytes({ body: new Uint8Array([255]) })).status).toBe(500)
    const form = post('/form', 'application/x-www-form-urlencoded', 'list=a&'.repeat(1001))
    expect((await seen(form)).match(/"a"/g)).toHaveLength(1000)
  },
}
