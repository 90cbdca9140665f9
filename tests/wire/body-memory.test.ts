import { binary, multipart, ndjson } from 'tenonkit'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { oneRoute } from '../support/one-route.js'

// The budget for all bodies, on a host with no disk.

const KB = 1000
const BYTES = { 'content-type': 'a/b' }

afterEach(() => void vi.useRealTimers())

const settle = () => new Promise((resolve) => setImmediate(resolve))

/** Starts a request whose body the test feeds. */
function open({ server }, headers = BYTES) {
  let sender: ReadableStreamDefaultController
  const body = new ReadableStream({
    start(controller) {
      sender = controller
    },
  })
  const init = { method: 'POST', headers, body, duplex: 'half' }
  const request = {
    response: server.fetch('http://localhost/', init),
    send(size: number, fill = 'a') {
      for (let left = size; left > 0; left -= 10 * KB) sender.enqueue(Buffer.alloc(10 * KB, fill))
      return request
    },
    end() {
      sender.close()
      return request.response
    },
    cut: () => sender.error(new Error('Reset')),
  }
  return request
}

/** A route whose handlers wait until the test lets them go. */
function waiting(body, bodyMemoryBytes: number) {
  const gates: (() => void)[] = []
  const handler = () => new Promise((resolve) => gates.push(() => resolve({ status: 204 })))
  return { ...oneRoute({ body }, handler, { limits: { bodyMemoryBytes } }), gates }
}

/** With room for two and one outside the budget, three bodies fit only if nothing has leaked. */
async function expectEmpty(app): Promise<void> {
  app.gates.length = 0
  const responses = [1, 2, 3].map(() =>
    open(app)
      .send(100 * KB)
      .end(),
  )
  await expect.poll(() => app.gates.length, { timeout: 5000 }).toBe(3)
  for (const gate of app.gates) gate()
  await Promise.all(responses)
}

test.each([
  ['bytes', binary('a/b')],
  ['files', multipart(z.object({ file: z.file() }))],
])('one upload of %s may be larger than the whole budget', async (kind, declared) => {
  const app = oneRoute({ body: declared }, undefined, { limits: { bodyMemoryBytes: 0 } })
  const file = new File([Buffer.alloc(3_000_000, 'abc')], 'a', { type: 'a/b' })
  await app.call({ body: kind === 'files' ? { file } : file })
  const { body } = app.calls[0]
  expect((await (body.file ?? body).text()) === (await file.text())).toBe(true)
})

test('bodies that have all half arrived do not block each other', async () => {
  const app = oneRoute({ body: binary('a/b') }, undefined, {
    limits: { bodyMemoryBytes: 300 * KB },
  })
  const requests = Array.from({ length: 20 }, () => open(app).send(140 * KB))
  await settle()
  const responses = await Promise.all(requests.map((one) => one.send(140 * KB).end()))
  expect(responses.map(({ status }) => status)).toEqual(Array(20).fill(204))
})

test('a body waits while the budget is spent, and a small one does not', async () => {
  const app = waiting(binary('a/b'), 200 * KB)
  for (const size of [100, 100, 100, 100, 10])
    open(app)
      .send(size * KB)
      .end()
  await expect.poll(() => app.gates.length).toBe(4)
  await settle()
  expect(app.calls.map(({ body }) => body.size / KB).sort()).toEqual([10, 100, 100, 100])
  for (const gate of app.gates) gate()
  await expect.poll(() => app.gates.length).toBe(5)
})

test('JSON counts for what it takes once it is parsed', async () => {
  const app = waiting(z.array(z.object({})), 1000 * KB)
  for (let count = 0; count < 3; count++) app.call({ body: Array(10_000).fill({}) })
  await expect.poll(() => app.gates.length).toBe(2)
  await settle()
  expect(app.gates).toHaveLength(2)
  app.gates[0]()
  await expect.poll(() => app.gates.length).toBe(3)
})

describe('with a clock', () => {
  const useClock = () => vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] })

  test('a body that waits too long gets 503 with Retry-After', async () => {
    useClock()
    const app = waiting(binary('a/b'), 0)
    const [first, second] = [
      open(app)
        .send(100 * KB)
        .end(),
      open(app)
        .send(100 * KB)
        .end(),
    ]
    await settle()
    await vi.advanceTimersByTimeAsync(10_000)
    const { status, headers } = await second
    expect([status, headers.get('retry-after')]).toEqual([503, '1'])
    expect(app.warnings).toEqual([expect.stringContaining('bodyMemoryBytes')])
    app.gates[0]()
    expect((await first).status).toBe(204)
  })

  test.each([
    ['an upload', binary('a/b'), 'a/b'],
    ['JSON', z.string(), 'application/json'],
    ['a line', ndjson(z.string()), 'application/x-ndjson'],
  ])('a sender who stalls in %s gives way to one who waits', async (_, body, type) => {
    useClock()
    const read = async (call) => {
      if (call.body[Symbol.asyncIterator]) for await (const _ of call.body);
      return { status: 204 }
    }
    const app = oneRoute({ body }, read, { limits: { bodyMemoryBytes: 0 } })
    const headers = { 'content-type': type }
    const stalled = open(app, headers).send(100 * KB, ' ')
    await settle()
    const text = `${' '.repeat(100 * KB)}""`
    const honest = app.server.fetch('http://localhost/', { method: 'POST', headers, body: text })
    await settle()
    await vi.advanceTimersByTimeAsync(3000)
    expect([(await stalled.response).status, (await honest).status]).toEqual([503, 204])
  })
})

describe('the budget is whole again', () => {
  test('beside senders who announce much and send nothing', async () => {
    const app = waiting(binary('a/b'), 200 * KB)
    for (let count = 0; count < 5; count++) open(app, { ...BYTES, 'content-length': '100000000' })
    await expectEmpty(app)
  })

  test('after a body breaks off', async () => {
    const app = waiting(binary('a/b'), 200 * KB)
    const request = open(app).send(150 * KB)
    await settle()
    request.cut()
    expect((await request.response).status).toBe(400)
    await expectEmpty(app)
  })

  test('only once an after-hook has ended, even by throwing', async () => {
    let fail: (error: Error) => void
    const handler = ({ after }) => {
      if (!fail)
        after(
          () =>
            new Promise((_, reject) => {
              fail = reject
            }),
        )
      return { status: 204 }
    }
    const app = oneRoute({ body: binary('a/b') }, handler, { limits: { bodyMemoryBytes: 0 } })
    await open(app)
      .send(100 * KB)
      .end()
    const second = open(app)
      .send(100 * KB)
      .end()
    await expect.poll(() => fail).toBeDefined()
    expect(app.calls).toHaveLength(1)
    fail(new Error('Failed'))
    expect((await second).status).toBe(204)
  })
})

test('only a server has the limit', () => {
  expect(() => oneRoute({ limits: { bodyMemoryBytes: 1 } })).toThrow('unknown option')
  expect(() => oneRoute({}, undefined, { limits: { bodyMemoryBytes: '1mb' } })).toThrow('a number')
})
