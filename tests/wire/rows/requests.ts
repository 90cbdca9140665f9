import { expect, test } from 'vitest'
import { invalidAt, type Probe, problem, seen } from '../probe.js'

const bytes = (...values: number[]) => new Uint8Array(values)
const file = (name: string, text: string) => new File([text], name, { type: 'text/plain' })

export function requestRows({ send, post, client }: Probe) {
  test.each([
    'application/json',
    'Application/JSON; charset=UTF-8',
    'application/merge-patch+json',
  ])('JSON is read as %s', async (type) => {
    expect(await seen(post('/anything', type, '{"a":"é"}'))).toBe('{a: "é"}')
  })

  test('a byte-order mark is skipped', async () => {
    expect(await seen(post('/anything', 'application/json', '\uFEFF[1]'))).toBe('[1]')
  })

  test('__proto__ in JSON reaches no prototype', async () => {
    expect(await seen(post('/anything', 'application/json', '{"__proto__":{"a":1}}'))).toBe('{}')
  })

  test('Dates and bigints travel as text, and are revived by shape and never by look', async () => {
    const at = new Date('2024-01-02T03:04:05.006Z')
    const body = { name: '12', at, big: 2n ** 70n, look: at.toISOString() }
    expect((await client.json({ body })).body).toEqual(body)

    const text = { ...body, at: at.toISOString(), big: '1180591620717411303424' }
    const response = await post('/json', 'application/json', JSON.stringify(text))
    expect(await response.json()).toEqual(text)
  })

  test('another media type, or none while bytes were sent, is a 415', async () => {
    await problem(post('/json', 'text/plain', '{}'), 415, 'UNSUPPORTED_MEDIA_TYPE')
    await problem(post('/json', undefined, bytes(123, 125)), 415, 'UNSUPPORTED_MEDIA_TYPE')
  })

  test('a required body that is absent is a 400', async () => {
    expect(await invalidAt(post('/json', undefined, undefined))).toEqual(['body'])
    expect(await invalidAt(post('/json', 'application/json', undefined))).toEqual(['body'])
  })

  test('broken JSON is a 400', async () => {
    await problem(post('/anything', 'application/json', '{"a":'), 400, 'BAD_REQUEST')
  })

  test('bytes are read in the stated encoding, or refused', async () => {
    await problem(post('/anything', 'application/json', bytes(34, 0xe9, 34)), 400, 'BAD_REQUEST')
    const latin = await post('/small', 'text/plain; charset=iso-8859-1', bytes(0xe9))
    expect(await latin.text()).toBe('é')
  })

  test('without a body the client sends no Content-Type, and a stray one is ignored', async () => {
    expect(await seen(client.bodiless())).toBe('undefined')
    expect(await seen(post('/bodiless', 'application/json', undefined))).toBe('"application/json"')
  })

  test('multipart carries text verbatim, lists, objects and files at any depth', async () => {
    const body = {
      title: ' "007"\n\r\n ',
      tags: ['a', 'b'],
      meta: { pages: 2 },
      docs: [{ label: 'one', file: file('é "1".txt', 'first') }],
    }
    expect(await seen(client.upload({ body }))).toBe(
      '{docs: [{file: File(é "1".txt, text/plain, first), label: "one"}], meta: {pages: 2}, ' +
        'tags: ["a", "b"], title: " \\"007\\"\\n\\r\\n "}',
    )
  })

  test.each([
    ['meta[pages]', '2'],
    ['meta', '{"pages":2}'],
    ['meta', new Blob(['{"pages":2}'], { type: 'application/json' })],
  ])('a FormData may hold an object as %s = %s', async (name, value) => {
    const body = new FormData()
    body.append(name, value)
    body.append('docs[0][label]', 'one')
    body.append('docs[0][file]', file('a.txt', 'first'))
    expect(await seen(send('/upload', { method: 'POST', body }))).toBe(
      '{docs: [{file: File(a.txt, text/plain, first), label: "one"}], meta: {pages: 2}}',
    )
  })

  test("a browser's empty file input is absent", async () => {
    const head = 'Content-Disposition: form-data; name="cover"; filename=""'
    const body = `--b\r\n${head}\r\nContent-Type: application/octet-stream\r\n\r\n\r\n--b--\r\n`
    expect(await seen(post('/upload', 'multipart/form-data; boundary=b', body))).toBe('{}')
  })

  test('a multipart body that is cut short or has no boundary is a 400', async () => {
    const cut = '--b\r\nContent-Disposition: form-data; name="title"\r\n\r\nhalf'
    await problem(post('/upload', 'multipart/form-data; boundary=b', cut), 400, 'BAD_REQUEST')
    await problem(post('/upload', 'multipart/form-data', cut), 400, 'BAD_REQUEST')
  })

  test('bytes travel unchanged in both directions', async () => {
    const { body } = await client.bytes({ body: bytes(0, 255, 13, 10) })
    expect(new Uint8Array(await body.arrayBuffer())).toEqual(bytes(0, 255, 13, 10))
  })

  test('several media types are chosen by Content-Type and Accept', async () => {
    const exchange = (type: string, body: string, accept: string) =>
      send('/either', { method: 'POST', headers: { 'content-type': type, accept }, body })
    expect(await (await exchange('text/csv', 'a,b', '*/*')).json()).toEqual(['a', 'b'])

    const csv = await exchange('application/json', '["a","b"]', 'application/json;q=0.5, text/*')
    expect(csv.headers.get('content-type')).toBe('text/csv; charset=utf-8')
    expect(await csv.text()).toBe('a,b')
    await problem(exchange('text/csv', 'a', 'image/png'), 406, 'NOT_ACCEPTABLE')
  })
}
