import { createClient } from 'tenonkit/client'
import { createServer } from 'tenonkit/server'
import { describe, expect, test } from 'vitest'
import { mapRoutes } from '../../contract/tree.js'
import { buildPath, defineContract, group, listRoutes } from '../../index.js'
import { fromOpenApi, toOpenApi } from '../index.js'

const string = { type: 'string' }
const strings = { type: 'array', items: string }
const object = (properties) => ({ type: 'object', properties })
const rgb = object({ R: { type: 'integer' }, G: { type: 'integer' } })
const json = (schema) => ({ description: '', content: { 'application/json': { schema } } })
const done = { responses: { 204: { description: '' } } }
const api = (paths, rest?) => ({
  openapi: '3.1.0',
  info: { title: 'T', version: '1' },
  paths,
  ...rest,
})
const post = (operation, path = '/a') =>
  api({ [path]: { post: { operationId: 'call', ...done, ...operation } } })

function imported(document, options?) {
  const warnings = []
  const contract = fromOpenApi(document, { ...options, onWarning: (one) => warnings.push(one) })
  return { contract, warnings, codes: warnings.map(({ code }) => code) }
}

/** Sends one call from the imported client to the imported server, and tells what each step saw. */
async function exchange(document, input, { reply = { status: 204 }, ...options } = {}) {
  const contract = fromOpenApi(document, options)
  const seen = {}
  const handle = (received) => Object.assign(seen, { received }) && reply
  const server = createServer(contract, { handlers: mapRoutes(contract.routes, () => handle) })
  const fetch = async (url, init) => {
    const request = new Request(url, init)
    Object.assign(seen, {
      url: url.slice(8),
      headers: request.headers,
      sent: await request.clone().text(),
    })
    const response = await server.fetch(request)
    seen.answered = await response.clone().text()
    return response
  }
  const result = await createClient(contract, { baseUrl: 'http://h', fetch }).call(input)
  return { ...seen, result }
}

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

test.each([
  ['3.0.3', { ...string, nullable: true }],
  ['3.0.3', { enum: ['a'], nullable: true }],
  ['3.0.3', { allOf: [{ $ref: '#/components/schemas/S' }], nullable: true }],
  ['3.0.3', { $ref: '#/components/schemas/S', 'x-nullable': true }],
  ['3.1.0', { type: ['string', 'null'] }],
])('in %s, %j takes null and its own type only', async (openapi, schema) => {
  const document = {
    ...post({ requestBody: json(schema) }),
    openapi,
    components: { schemas: { S: string } },
  }
  const statuses = [null, 'a', 1].map(
    async (body) => (await exchange(document, { body })).result.status,
  )
  expect(await Promise.all(statuses)).toEqual([204, 204, 400])
})

describe('security', () => {
  const securitySchemes = {
    key: { type: 'apiKey', in: 'header', name: 'k' },
    oauth: { type: 'oauth2', flows: {} },
  }

  test.each([
    [undefined, 'key'],
    [[], false],
    [[{}], false],
    [
      [{ oauth: ['read'] }, { key: [] }],
      [{ scheme: 'oauth', permissions: ['read'] }, 'key'],
    ],
    [[{ oauth: [], key: [] }], { all: ['oauth', 'key'] }],
    [[{ key: [] }, {}], { scheme: 'key', optional: true }],
  ])('%j is the auth %j, and comes back', (security, auth) => {
    const contract = fromOpenApi({
      ...post({ security }),
      security: [{ key: [] }],
      components: { securitySchemes },
    })
    expect(contract.routes.call.auth).toEqual(auth)
    expect(toOpenApi(contract).paths['/a'].post.security).toEqual(security ?? [{ key: [] }])
  })

  test.each([undefined, { type: 'Bearer' }, { type: 'http' }, { type: 'apiKey' }])(
    'a scheme declared as %j is still required',
    async (scheme) => {
      const { contract, warnings } = imported({
        ...post({ security: [{ s: [] }] }),
        components: { securitySchemes: { s: scheme } },
      })
      const server = createServer(contract, {
        authenticate: { s: () => ({ id: '1' }) },
        handlers: { call: () => ({ status: 204 }) },
      })
      const status = async (headers) =>
        (await server.fetch(new Request('http://h/a', { method: 'POST', headers }))).status
      expect([
        await status({}),
        await status({ authorization: 'Bearer x' }),
        warnings.length,
      ]).toEqual([401, 204, 1])
    },
  )
})

test('names are identifiers, each used once', () => {
  const operations = [
    ...[
      ['pets', 'list'],
      ['pets', 'list'],
      ['Pets', 'list-all'],
      ['GMT+1', 'a'],
      ['GMT-1', 'a'],
    ],
    ...[
      ['then', 'then'],
      ['__proto__', '__proto__'],
      ['API keys', '2fa'],
      [undefined, 'pets'],
      ['日本', undefined],
    ],
  ]
  const paths = operations.map(([tag, operationId], at) => [
    `/p${at}/{id}`,
    { get: { tags: tag && [tag], operationId, ...done } },
  ])
  expect(
    listRoutes(fromOpenApi(api(Object.fromEntries(paths))).routes).map(({ name }) => name),
  ).toEqual([
    ...['pets3', 'pets.list', 'pets.list2', 'pets2.listAll', 'gmtPlus1.a', 'gmtMinus1.a'],
    ...['then2.then2', 'proto.proto', 'apiKeys._2fa', '日本.getP9ById'],
  ])
})

describe('what a contract cannot hold', () => {
  const id = (name) => [{ name, in: 'path', required: true, schema: string }]
  const paths = {
    '/search': { get: { operationId: 'search', requestBody: json(rgb), ...done } },
    '/jobs?action=stop': { post: { operationId: 'call', ...done } },
    '/jobs#stream': { post: { operationId: 'stream', ...done } },
    '/u/{id}': { get: { operationId: 'byId', parameters: id('id'), ...done } },
    '/u/{name}': { get: { operationId: 'byName', parameters: id('name'), ...done } },
    '/x/{a}{b}': { get: { operationId: 'glued', parameters: [...id('a'), ...id('b')], ...done } },
    '/find?q={text}': { get: { operationId: 'find', parameters: id('text'), ...done } },
    '/a/../b': { get: { operationId: 'dots', ...done } },
    '/token': {
      get: {
        operationId: 'token',
        responses: {
          200: {
            description: '',
            content: { 'application/x-www-form-urlencoded': { schema: rgb } },
          },
        },
      },
    },
    '/events': {
      get: {
        operationId: 'events',
        responses: { 200: { description: '', content: { 'text/event-stream': { schema: rgb } } } },
      },
    },
  }

  test('gets a warning, and is exported as it was', () => {
    const { contract, codes } = imported(api(paths))
    expect(codes).toEqual([
      'BODY_NOT_ALLOWED',
      'PATH_CHANGED',
      'SHADOWED_ROUTE',
      'SHADOWED_ROUTE',
      'PATH_CHANGED',
      'PATH_CHANGED',
      'NOT_A_ROUTE',
    ])
    expect(toOpenApi(contract).paths).toEqual(paths)
  })

  test('parameters that a path cannot have as they are can still be sent', () => {
    const { glued, find } = fromOpenApi(api(paths)).routes
    expect(buildPath(glued, { params: { a_b: '1.json' } })).toBe('/x/1.json')
    expect(buildPath(find, { query: { q: 'a' } })).toBe('/find?q=a')
  })

  test('a query in a path is sent and required', async () => {
    expect((await exchange(api(paths), { query: { action: 'stop' } })).result.status).toBe(204)
    expect((await exchange(api(paths), {})).result.status).toBe(400)
  })
})

test('a wrong example is pointed out, in the document as it was given', () => {
  const definitions = {
    Colour: { ...rgb, example: { R: 'red' } },
    Fine: { ...rgb, example: { R: 1 } },
  }
  expect(
    imported({ swagger: '2.0', info: { title: '', version: '' }, definitions }).warnings,
  ).toEqual([
    {
      code: 'WRONG_EXAMPLE',
      pointer: '/definitions/Colour/example',
      message: 'The example does not fit its schema at /R.',
    },
  ])
})

describe('filters', () => {
  const uses = (name, tag) => ({
    tags: [tag],
    responses: { 200: json({ $ref: `#/components/schemas/${name}` }) },
  })
  const document = api(
    {
      '/pets/{id}': { get: uses('Pet', 'read'), put: uses('Draft', 'write') },
      '/petshops': { get: uses('Draft', 'read') },
    },
    {
      components: {
        schemas: {
          Pet: object({ tag: { $ref: '#/components/schemas/Tag' } }),
          Tag: string,
          Draft: rgb,
        },
      },
    },
  )

  test('keep the chosen operations and the schemas that they need', () => {
    const { paths, components } = toOpenApi(
      fromOpenApi(document, { tags: ['read'], paths: ['/pets'] }),
    )
    expect(Object.entries(paths).map(([path, item]) => [path, Object.keys(item)])).toEqual([
      ['/pets/{id}', ['get']],
    ])
    expect(Object.keys(components.schemas)).toEqual(['Pet', 'Tag'])
  })

  test('that match nothing say what there is', () => {
    expect(() => fromOpenApi(document, { tags: ['reed'] })).toThrow(
      'The description has: read, write.',
    )
    expect(() => fromOpenApi(document, { tags: ['write'], paths: ['/petshops'] })).toThrow('both')
    expect(() => fromOpenApi(document, { tag: ['read'] })).toThrow('unknown option "tag"')
  })
})

test('the document is not changed, and an export shares nothing with it', () => {
  const document = {
    ...post({ requestBody: json({ $ref: '#/components/schemas/S' }) }),
    components: { schemas: { S: { enum: ['a'], nullable: true } } },
  }
  const before = structuredClone(document)
  const contract = fromOpenApi(document)
  toOpenApi(contract).components.schemas.S.enum.push('b')
  expect(document).toEqual(before)
  expect(toOpenApi(contract).components.schemas.S).toEqual({ enum: ['a', null] })
})

test('two descriptions in one contract keep their own schemas', () => {
  const part = (prefix, Thing) => {
    const document = {
      ...post({ requestBody: json({ $ref: '#/components/schemas/Thing' }) }),
      components: { schemas: { Thing } },
    }
    return group({ prefix }, fromOpenApi(document).routes)
  }
  const { paths, components } = toOpenApi(
    defineContract({ routes: { one: part('/1', string), two: part('/2', rgb) } }),
  )
  expect(components.schemas).toEqual({ Thing: string, Thing2: rgb })
  expect(paths['/2/a'].post.requestBody.content['application/json'].schema).toEqual({
    $ref: '#/components/schemas/Thing2',
  })
})
