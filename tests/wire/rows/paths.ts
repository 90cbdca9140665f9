import { expect, test } from 'vitest'
import { invalidAt, type Probe, problem, seen } from '../probe.js'

export function pathRows({ send, client }: Probe) {
  test.each([
    ['/paths/7', '{paths.one: {id: "7"}}'],
    ['/optional', '{optional: {}}'],
    ['/optional/7', '{optional: {id: "7"}}'],
    ['/paths/a/b/c', '{paths.rest: {rest: "a/b/c"}}'],
    ['/files/a.b.json', '{file: {name: "a.b"}}'],
    ['/typed/7', '{typed: {id: 7}}'],
  ])('the templates read %s', async (path, expected) => {
    expect(await seen(send(path))).toBe(expected)
  })

  test('a parameter may stand before a colon', async () => {
    expect(await seen(client.cancel({ params: { id: 'a:b' } }))).toBe('{cancel: {id: "a:b"}}')
  })

  test.each([
    ['/paths/me', '{paths.me: {}}'],
    ['/paths/me/settings', '{paths.mine: {}}'],
    ['/paths/me/parts', '{paths.nested: {id: "me"}}'],
    ['/paths/me/parts/x', '{paths.rest: {rest: "me/parts/x"}}'],
  ])('literals go before parameters before wildcards, with backtracking: %s', async (path, to) => {
    expect(await seen(send(path))).toBe(to)
  })

  test.each(['a/b', '100%', '%2F', 'a?b#c', 'a b+c', '日本語', 'a\\b'])(
    'the value %s arrives as it was sent',
    async (id) => {
      expect(await seen(client.paths.one({ params: { id } }))).toBe(
        `{paths.one: {id: ${JSON.stringify(id)}}}`,
      )
    },
  )

  test.each(['.', '..', ''])('the client refuses the value "%s"', async (id) => {
    await expect(client.paths.one({ params: { id } })).rejects.toMatchObject({ kind: 'request' })
  })

  test('broken percent-encoding is a 400', async () => {
    await problem(send('/paths/%E0%A4%A'), 400, 'BAD_REQUEST')
    await problem(send('/query?text=%zz'), 400, 'BAD_REQUEST')
  })

  test('a parameter is checked by its schema', async () => {
    expect(await invalidAt(send('/typed/seven'))).toEqual(['params.id'])
  })

  test('a trailing slash matches', async () => {
    expect(await seen(send('/paths/7/'))).toBe('{paths.one: {id: "7"}}')
  })

  test('an unknown path is a 404', async () => {
    await problem(send('/nowhere'), 404, 'NOT_FOUND')
  })

  test('an unknown method is a 405 with Allow', async () => {
    const response = await send('/query', { method: 'DELETE' })
    expect(response.headers.get('allow')).toBe('GET, HEAD')
    await problem(response, 405, 'METHOD_NOT_ALLOWED')
  })

  test('HEAD is answered by the GET route', async () => {
    const response = await send('/paths/me', { method: 'HEAD' })
    expect(response.status).toBe(200)
    expect(response.headers.get('content-type')).toMatch(/^application\/json/)
    expect(await response.text()).toBe('')
  })
}
