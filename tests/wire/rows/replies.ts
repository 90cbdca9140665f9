import { expect, test } from 'vitest'
import { type Probe, problem, seen } from '../probe.js'

export function replyRows({ send, client }: Probe) {
  const reply = (how: string) => client.reply({ params: { how } })

  test('undeclared fields are dropped, unless the shape allows them', async () => {
    expect(await (await send('/reply/extra')).json()).toEqual({ id: 1, open: { kept: true } })
  })

  test.each(['broken', 'undeclared', 'throw', 'injected'])('%s is a bare 500', async (how) => {
    const response = await send(`/reply/${how}`)
    expect(response.headers.getSetCookie()).toEqual([])
    const body = await problem(response, 500, 'INTERNAL')
    expect(Object.keys(body)).toEqual(['type', 'title', 'status', 'code'])
  })

  test.each([
    ['empty', 204],
    ['unchanged', 304],
  ])('%s has no body', async (how, status) => {
    expect(await (await send(`/reply/${how}`)).text()).toBe('')
    expect(await reply(how)).toMatchObject({ status, body: undefined })
  })

  test('each cookie has its own line', async () => {
    expect((await send('/reply/cookies')).headers.getSetCookie()).toEqual([
      'a=1; Path=/',
      'b=2; Expires=Fri, 01 Jan 2100 00:00:00 GMT',
    ])
  })

  test('a declared header reaches the caller with its type', async () => {
    const { headers } = await reply('header')
    expect([headers.get('x-left'), headers['x-left']]).toEqual(['7', 7])
  })

  test('a declared error is a problem with its data', async () => {
    await problem(send('/reply/fail'), 409, 'OUT_OF_STOCK')
    expect(await reply('fail')).toMatchObject({ ok: false, body: { data: { since: new Date(0) } } })
  })

  const admin = (token: string | undefined, body: string) =>
    send('/admin', {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: token }) },
      body,
    })

  test.each([undefined, 'Bearer wrong', 'Basic admin'])('%s is a 401', async (token) => {
    const response = await admin(token, '{}')
    expect(response.headers.get('www-authenticate')).toMatch(/^Bearer/)
    await problem(response, 401, 'UNAUTHENTICATED')
  })

  test('roles are checked before the body is', async () => {
    await problem(admin('Bearer guest', '{}'), 403, 'FORBIDDEN')
    expect(await seen(admin('bearer admin', `{"password":"${'x'.repeat(20)}"}`))).toBe('["admin"]')
  })

  test('issues say where and why, and echo no submitted value', async () => {
    const body = await problem(
      admin('Bearer admin', '{"password":"hunter2"}'),
      400,
      'VALIDATION_FAILED',
    )
    expect(body.issues).toEqual([{ in: 'body', path: ['password'], message: expect.any(String) }])
    expect(JSON.stringify(body)).not.toContain('hunter2')
  })

  test('a well-formed request id is propagated, and any other is replaced', async () => {
    const idFor = async (id: string) =>
      (await send('/paths/me', { headers: { 'x-request-id': id } })).headers.get('x-request-id')
    expect(await idFor('trace-1')).toBe('trace-1')
    expect(await idFor('<b>')).toMatch(
      /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/,
    )
    expect(await idFor('<b>')).not.toBe(await idFor('<b>'))
  })
}
