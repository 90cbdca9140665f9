import { createHub } from 'tenonkit/realtime'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'

const events = {
  n: z.int(),
  rich: z.object({
    at: z.date(),
    big: z.bigint(),
    size: z.string().transform((text) => text.length),
  }),
  bare: null,
}

const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 })
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1)

/** What a hub must do over any broker. `brokerOf` gives one, or else the options of a hub with `db`. */
export function hubSuite(brokerOf: (options?: object) => Promise<object>) {
  async function start(options?: object) {
    const given = await brokerOf(options)
    const hub = createHub(events, 'db' in given ? given : { broker: given })
    const room = `ü ${crypto.randomUUID()}`
    onTestFinished(hub.close)
    async function follow(after?: string) {
      const seen = { data: [], ids: [] }
      const hear = (data, id) => [seen.data.push(data), seen.ids.push(id)]
      const reader = {
        start: (id) => seen.ids.push(id),
        event: ({ data, id }) => hear(data, id),
        gap: (id) => hear('gap', id),
      }
      const { stop } = await hub.follow(room, reader, after)
      onTestFinished(stop)
      return { ...seen, stop }
    }
    const count = (numbers) => Promise.all(numbers.map((n) => hub.publish(room, 'n', n)))
    return { hub, room, follow, count }
  }

  test('an event arrives as it was given, less its undeclared fields', async () => {
    const { hub, room, follow } = await start()
    const { data } = await follow()
    const rich = { at: new Date(5), big: 2n ** 70n, size: 'a b\n' }
    await Promise.all([
      hub.publish(room, 'rich', { ...rich, password: 'secret' }),
      hub.publish(room, 'bare'),
    ])
    await expect(hub.publish(room, 'n', 'one')).rejects.toMatchObject({ code: 'INVALID_EVENT' })
    await expect(hub.publish(room, 'nope')).rejects.toMatchObject({ code: 'INVALID_EVENT' })
    await expect(hub.publish(undefined, 'n', 1)).rejects.toMatchObject({ code: 'INVALID_ROOM' })
    await until(() => expect(data).toEqual([rich, undefined]))
  })

  test('readers who resume amid publishing get each event once and in order', async () => {
    const { follow, count } = await start()
    const [from] = (await follow()).ids
    const readers = []
    for (const n of upTo(250)) {
      if (n % 40 === 0) readers.push(follow(from))
      await count([n])
    }
    for (const { data } of await Promise.all(readers))
      await until(() => expect(data).toEqual(upTo(250)))
  })

  test('a reader whose events are gone is told of the gap, and goes on from the present', async () => {
    const { follow, count } = await start({ replay: 2 })
    const first = await follow()
    await count(upTo(3))
    await until(() => expect(first.data).toEqual(upTo(3)))
    const future = first.ids[0].replace(/\d+$/, '99')
    const readers = await Promise.all(
      [first.ids[1], first.ids[0], future, 'other-1', 'a\nb'].map(follow),
    )
    await until(() => expect(readers.every(({ data }) => data.length > 0)).toBe(true))
    await count([4])
    const gap = ['gap', 4]
    await until(() =>
      expect(readers.map(({ data }) => data)).toEqual([[2, 3, 4], gap, gap, gap, gap]),
    )
  })

  test('a log that nobody uses expires', async () => {
    const { follow, count } = await start({ ttlMs: 1 })
    const first = await follow()
    first.stop()
    await count([1])
    await new Promise((resolve) => setTimeout(resolve, 20))
    await count([2])
    const { data } = await follow(first.ids[0])
    await until(() => expect(data[0]).toBe('gap'))
  })

  test.each([
    [1000, (seen) => expect(seen).toEqual(upTo(400))],
    [10, (seen) => expect([seen.length < 200, seen.at(-1)]).toEqual([true, 'gap'])],
  ])('a stalled stream holds no more than the log of %i does', async (replay, check) => {
    const { hub, room, count } = await start({ replay })
    const controller = new AbortController()
    const stream = (await hub.subscribe(room, controller))[Symbol.asyncIterator]()
    expect((await stream.next()).value.event).toBe('tenon.mark')
    await count(upTo(400))
    const seen = []
    while (![400, 'gap'].includes(seen.at(-1))) {
      const { event, data } = (await stream.next()).value
      seen.push(data ?? event)
    }
    check(seen)
    const waiting = stream.next()
    controller.abort()
    expect((await waiting).done).toBe(true)
  })
}
