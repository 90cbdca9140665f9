import { expect, test } from 'vitest'
import { type chatClient, enter, until } from './clients.js'

/** What must hold of sockets on every host and transport. `clientOf` reaches a running chat app. */
export function socketSuite(clientOf: () => ReturnType<typeof chatClient>) {
  test('a socket gets its params, query and user, and sends no undeclared field', async () => {
    const { chat, welcome } = await enter(clientOf(), {
      params: { topic: 'a b/ü' },
      query: { level: 7 },
    })
    await until(() => expect(welcome).toEqual([{ user: 'ada', topic: 'a b/ü', level: 7 }]))
    await until(() => expect(chat.latencyMs).toBeGreaterThanOrEqual(0))
  })

  test.each([
    [401, 'UNAUTHENTICATED', { headers: { authorization: 'Bearer bad' } }],
    [400, 'VALIDATION_FAILED', { query: { level: 1.5 } }],
  ])('a handshake is refused with %i %s', async (status, code, input) => {
    const result = await clientOf().chat({ params: { topic: 'tea' }, ...input })
    expect(result).toMatchObject({ ok: false, status, body: { code } })
  })

  test('a call gets its reply or a typed error, and the connection goes on', async () => {
    const { chat, states } = await enter(clientOf())
    const line = { text: 'ü\n😀', at: new Date(1e12) }
    expect(await chat.call('echo', { text: 1 })).toMatchObject({
      status: 400,
      body: { code: 'VALIDATION_FAILED', issues: [{ in: 'body', path: ['text'] }] },
    })
    expect((await chat.call('act', 'fail')).body).toMatchObject({
      code: 'MUTED',
      data: { until: new Date(0) },
    })
    const deep = JSON.parse(`${'['.repeat(200)}${']'.repeat(200)}`)
    expect((await chat.call('echo', deep)).body.code).toBe('BAD_REQUEST')
    const { status, body } = await chat.call('act', 'throw')
    expect([status, JSON.stringify(body).includes('detail')]).toEqual([500, false])
    expect((await chat.call('echo', line)).body).toEqual(line)
    expect(states).toEqual([])
  })

  test('a client that is dropped rejoins its rooms, and misses nothing', async () => {
    const client = clientOf()
    const { chat, count, states } = await enter(client)
    const room = crypto.randomUUID()
    const publish = (body) => client.publish({ params: { room }, body })
    expect((await chat.join('private', { nick: 'a' })).status).toBe(403)
    expect((await chat.join(room, { nick: 'a' })).ok).toBe(true)
    await publish(1)
    chat.send('act', 'drop')
    for (const number of [2, 3, 4]) await publish(number)
    await until(() =>
      expect([count, states]).toEqual([
        [1, 2, 3, 4],
        ['reconnecting', 'open'],
      ]),
    )
  })

  test('a client that is sent away does not come back', async () => {
    const { chat, states } = await enter(clientOf())
    chat.send('act', 'leave')
    await chat.closed
    expect(states).toEqual(['closed'])
  })
}
