import { describe, expect, test } from 'vitest'
import {
  exchange,
  json,
  object,
  post,
  rgb,
  string,
  strings,
} from '../../../tests/support/descriptions.js'

describe('bytes', () => {
  const [list, colour] = [['a', 'b'], { R: 1, G: 2 }]

  test.each([
    ['path', {}, list, '/a/a,b'],
    ['path', { explode: true }, colour, '/a/R=1,G=2'],
    ['path', { style: 'label', explode: true }, list, '/a/.a.b'],
    ['path', { style: 'matrix' }, colour, '/a/;c=R,1,G,2'],
    ['path', { style: 'matrix', explode: true }, list, '/a/;c=a;c=b'],
    ['query', {}, list, '/a?c=a&c=b'],
    ['query', {}, colour, '/a?R=1&G=2'],
    ['query', { explode: false }, list, '/a?c=a,b'],
    ['query', { explode: false }, colour, '/a?c=R,1,G,2'],
    ['query', { style: 'spaceDelimited' }, list, '/a?c=a%20b'],
    ['query', { style: 'pipeDelimited' }, list, '/a?c=a%7Cb'],
    ['query', { style: 'deepObject', explode: true }, colour, '/a?c[R]=1&c[G]=2'],
  ])('a %s parameter with %j: %j is %s', async (location, style, value, url) => {
    const parameter = {
      name: 'c',
      in: location,
      required: true,
      schema: value === list ? strings : rgb,
      ...style,
    }
    const part = location === 'path' ? 'params' : 'query'
    const document = post({ parameters: [parameter] }, location === 'path' ? '/a/{c}' : '/a')
    const seen = await exchange(document, { [part]: { c: value } })
    expect([seen.url, seen.received[part]]).toEqual([url, { c: value }])
  })

  test('headers, cookies and a parameter that is JSON', async () => {
    const parameters = [
      { name: 'X-Colour', in: 'header', explode: true, schema: rgb },
      { name: 'ids', in: 'cookie', explode: false, schema: strings },
      { name: 'f', in: 'query', content: { 'application/json': { schema: rgb } } },
      { name: 'Accept', in: 'header', required: true, schema: { const: 'never' } },
    ]
    const input = {
      headers: { 'X-Colour': colour },
      cookies: { ids: list },
      query: { f: { R: 1 } },
    }
    const { url, headers, received } = await exchange(post({ parameters }), input)
    expect([url, headers.get('x-colour'), headers.get('cookie')]).toEqual([
      '/a?f=%7B%22R%22%3A1%7D',
      'R=1,G=2',
      'ids=a,b',
    ])
    expect(received).toMatchObject(input)
  })

  test.each([
    [undefined, 'c=a,b', 'a,b'],
    ['ssv', 'c=a%20b', 'a b'],
    ['tsv', 'c=a%09b', 'a\tb'],
    ['pipes', 'c=a%7Cb', 'a|b'],
    ['multi', 'c=a&c=b', 'a,b'],
  ])("Swagger's collectionFormat %s", async (collectionFormat, pairs, line) => {
    const parameters = ['query', 'formData', 'header'].map((at) => ({
      name: 'c',
      in: at,
      ...strings,
      collectionFormat,
    }))
    const { openapi, ...rest } = post({ parameters })
    const input = { query: { c: list }, body: { c: list }, headers: { c: list } }
    const { url, sent, headers, received } = await exchange({ swagger: '2.0', ...rest }, input)
    expect([url, sent, headers.get('c')]).toEqual([`/a?${pairs}`, pairs, line])
    expect(received).toMatchObject(input)
  })

  test('a form follows its encoding, and an object without one is JSON', async () => {
    const media = {
      schema: object({ deep: rgb, plain: rgb, list: strings }),
      encoding: { deep: { style: 'deepObject' } },
    }
    const body = { deep: { R: 1 }, plain: { G: 2 }, list }
    const requestBody = { content: { 'application/x-www-form-urlencoded': media } }
    const { sent, received } = await exchange(post({ requestBody }), { body })
    expect(sent).toBe('deep[R]=1&plain=%7B%22G%22%3A2%7D&list=a&list=b')
    expect(received.body).toEqual(body)
  })

  test.each([
    { ...string, format: 'binary' },
    { contentMediaType: 'image/png' },
    { ...string, contentMediaType: 'text/csv' },
  ])('a part described as %j is a file', async (file) => {
    const schema = object({ file, size: { type: 'integer' }, meta: rgb })
    const body = { file: new File(['x'], 'x.png'), size: 1, meta: colour }
    const { received } = await exchange(
      post({ requestBody: { content: { 'multipart/form-data': { schema } } } }),
      { body },
    )
    expect([received.body.file.name, received.body.size, received.body.meta]).toEqual([
      'x.png',
      1,
      colour,
    ])
  })

  test('a file is labelled as its encoding says, unless it has a type of its own', async () => {
    const media = {
      schema: object({ file: { ...string, format: 'binary' } }),
      encoding: { file: { contentType: 'image/png' } },
    }
    const document = post({ requestBody: { content: { 'multipart/form-data': media } } })
    expect((await exchange(document, { body: { file: new Blob(['x']) } })).sent).toContain(
      'Content-Type: image/png',
    )
  })

  test('64-bit integers are JSON numbers with every digit, and other values are left alone', async () => {
    const id = { type: 'integer', format: 'int64' }
    const schema = object({
      ids: { type: 'array', items: id },
      text: string,
      ratio: { type: 'number' },
      quoted: { ...id, ...string },
    })
    const body = {
      ids: [2n ** 63n - 1n, -(2n ** 63n), 1n],
      text: '9007199254740993',
      ratio: 1e20,
      quoted: 5n,
    }
    const wire =
      '{"ids":[9223372036854775807,-9223372036854775808,1],"text":"9007199254740993","ratio":100000000000000000000,"quoted":"5"}'
    const parameters = [{ name: 'after', in: 'query', schema: id }]
    const responses = { 200: { ...json(schema), headers: { next: { schema: id } } } }
    const document = post({ parameters, requestBody: json(schema), responses })
    const after = 2n ** 53n + 1n
    const reply = { status: 200, body, headers: { next: after } }
    const seen = await exchange(document, { body, query: { after } }, { int64: true, reply })
    expect([seen.url, seen.sent, seen.answered]).toEqual(['/a?after=9007199254740993', wire, wire])
    expect([seen.received.body, seen.result.body]).toEqual([body, body])
    expect([seen.received.query.after, seen.result.headers.next]).toEqual([after, after])
  })

  test('a response keeps what an open object holds, and drops what a declared one does not name', async () => {
    const schema = object({
      open: { type: 'object' },
      closed: rgb,
      secretive: object({ key: { ...string, writeOnly: true } }),
    })
    const body = {
      open: { any: 1 },
      closed: { R: 1, hash: 'x' },
      secretive: { key: 'k', hash: 'x' },
    }
    const { answered } = await exchange(
      post({ responses: { 200: json(schema) } }),
      {},
      { reply: { status: 200, body } },
    )
    expect(JSON.parse(answered)).toEqual({ open: { any: 1 }, closed: { R: 1 }, secretive: {} })
  })

  test('beside JSON, XML is not asked for', async () => {
    const content = { 'application/xml': { schema: rgb }, 'application/json': { schema: rgb } }
    const reply = { status: 200, body: colour }
    const { headers, result } = await exchange(
      post({ responses: { 200: { content } } }),
      {},
      { reply },
    )
    expect([headers.get('accept'), result.body]).toEqual(['application/json', colour])
  })
})
