import { expect, test } from 'vitest'
import { type Probe, problem, seen } from '../probe.js'

const FORM = 'application/x-www-form-urlencoded'

/** A body without a declared length. */
const streamed = (size: number) => new Blob(['x'.repeat(size)]).stream()

export function limitRows({ send, post }: Probe) {
  test('bodyBytes is 4 MiB', async () => {
    const padded = (size: number) => '[]'.padEnd(size)
    expect(await seen(post('/numbers', 'application/json', padded(2 ** 22)))).toBe('[]')
    const over = post('/numbers', 'application/json', padded(2 ** 22 + 1))
    await problem(over, 413, 'PAYLOAD_TOO_LARGE')
  })

  test("a route's own bodyBytes is counted as bytes arrive", async () => {
    expect((await post('/small', 'text/plain', streamed(100))).status).toBe(200)
    await problem(post('/small', 'text/plain', streamed(101)), 413, 'PAYLOAD_TOO_LARGE')
  })

  test('uploadBytes holds for multipart and for streamed bytes', async () => {
    const form = new FormData()
    form.append('cover', new File(['x'.repeat(10_000)], 'cover'))
    await problem(send('/upload', { method: 'POST', body: form }), 413, 'PAYLOAD_TOO_LARGE')

    const headers = { 'content-type': 'image/png' }
    const put = (size: number) =>
      send('/bytes', { method: 'PUT', headers, body: streamed(size), duplex: 'half' })
    expect((await (await put(10_000)).blob()).size).toBe(10_000)
    await problem(put(10_001), 413, 'PAYLOAD_TOO_LARGE')
  })

  test('depth is 128, in JSON and in field names', async () => {
    const nested = (levels: number) => '['.repeat(levels) + ']'.repeat(levels)
    expect(await seen(post('/anything', 'application/json', nested(128)))).toBe(nested(128))
    await problem(post('/anything', 'application/json', nested(129)), 400, 'BAD_REQUEST')
    await problem(post('/anything', 'application/json', nested(200_000)), 400, 'BAD_REQUEST')

    expect((await post('/form', FORM, `anything${'[a]'.repeat(127)}=1`)).status).toBe(200)
    await problem(post('/form', FORM, `anything${'[a]'.repeat(128)}=1`), 400, 'BAD_REQUEST')
  })

  test('fields is 10,000', async () => {
    expect((await post('/form', FORM, 'list=a&'.repeat(10_000))).status).toBe(200)
    await problem(post('/form', FORM, 'list=a&'.repeat(10_001)), 400, 'BAD_REQUEST')
  })

  test('issues are cut at 100, and the reply says so', async () => {
    const wrong = JSON.stringify(Array(250).fill('x'))
    const body = await problem(
      post('/numbers', 'application/json', wrong),
      400,
      'VALIDATION_FAILED',
    )
    expect(body.issues).toHaveLength(100)
    expect(body.detail).toContain('first 100')
  })
}
