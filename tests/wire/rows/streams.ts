import { describe, expect, test } from 'vitest'
import { collect } from '../../support/collect.js'
import { invalidAt, type Probe } from '../probe.js'

const at = new Date(0)
const tick = (n: number) => `{"n":${n},"at":"1970-01-01T00:00:00.000Z"}`

export function streamRows({ send, post, client: { streams } }: Probe) {
  test('SSE opens with a comment, carries JSON and ends with tenon.end', async () => {
    const response = await send('/streams/events/all', { headers: { 'last-event-id': '7' } })
    expect(response.headers.get('content-type')).toMatch(/^text\/event-stream/)
    expect(response.headers.get('cache-control')).toContain('no-transform')
    expect((await response.text()).split('\n\n')).toEqual([
      ':',
      `event: tick\nid: 1\ndata: ${tick(1)}`,
      `event: tick\nid: 2\ndata: ${tick(2)}`,
      'event: note\ndata: after\ndata: 7',
      'event: tenon.end\ndata: 2',
      '',
    ])
  })

  test('the client gives typed events, and then the final value', async () => {
    const { body } = await streams.events({ params: { how: 'all' } })
    expect(await collect(body)).toEqual({
      items: [
        { event: 'tick', id: '1', data: { n: 1, at } },
        { event: 'tick', id: '2', data: { n: 2, at } },
        { event: 'note', data: 'after\nundefined' },
      ],
    })
    expect(await body.final).toBe(2)
  })

  test('NDJSON is one item a line, with no control line unless one is needed', async () => {
    const response = await post('/streams/lines/all', undefined, undefined)
    expect(response.headers.get('content-type')).toMatch(/^application\/x-ndjson/)
    expect(await response.text()).toBe(`${tick(1)}\n${tick(2)}\n`)
  })

  test('NDJSON travels in both directions, and back with a final value', async () => {
    async function* numbers() {
      yield* [1, 2, 3]
    }
    const { body } = await streams.sum({ body: numbers() })
    expect(await collect(body)).toEqual({ items: [1, 3, 6] })
    expect(await body.final).toEqual({ sum: 6 })
    expect(await invalidAt(post('/streams/sum', 'application/x-ndjson', '1\n"x"\n'))).toEqual([
      'body.1',
    ])
  })

  describe.each(['events', 'lines'])('of %s', (name) => {
    test('an item arrives before the next is made', async () => {
      const { body } = await streams[name]({ params: { how: 'wait' } })
      expect((await body[Symbol.asyncIterator]().next()).done).toBe(false)
      body.close()
    })

    test.each([
      ['fail', 409, 'OUT_OF_STOCK'],
      ['throw', 500, 'INTERNAL'],
      ['broken', 500, 'INTERNAL'],
    ])('%s midway is an error at the reader', async (how, status, code) => {
      const { items, error } = await collect((await streams[name]({ params: { how } })).body)
      expect(items).toHaveLength(1)
      expect(error).toMatchObject({ name: 'ApiError', kind: 'response', status, body: { code } })
      expect(JSON.stringify([items, error.body])).not.toContain('secret')
    })
  })
}
