import { once } from 'node:events'
import { Readable } from 'node:stream'
import { ndjson } from 'tenonkit'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { oneRoute } from '../../../tests/support/one-route.js'

/** Each has one item, and then stays silent until it is stopped or made to fail. */
const SOURCES = {
  'a web stream'() {
    const source = {}
    source.stopped = new Promise((cancel) => {
      source.body = new ReadableStream({
        start(controller) {
          controller.enqueue(1)
          source.fail = (error) => controller.error(error)
        },
        cancel,
      })
    })
    return source
  },
  'a Node stream'() {
    const body = new Readable({ objectMode: true, read() {} })
    body.push(1)
    const stopped = once(body, 'close').catch(() => {})
    return { body, stopped, fail: (error) => body.destroy(error) }
  },
}

describe.each(Object.entries(SOURCES))('%s as the producer', (_, make) => {
  async function request(method) {
    const { body, ...source } = make()
    const definition = { method: 'GET', responses: { 200: ndjson(z.number()) } }
    const { server, errors } = oneRoute(definition, () => ({ status: 200, body }))
    const response = await server.fetch(new Request('http://localhost/', { method }))
    return { ...source, errors, reader: response.body?.getReader() }
  }

  test('is stopped while it is silent, once its reader leaves', async () => {
    const { reader, stopped, errors } = await request('GET')
    expect(new TextDecoder().decode((await reader.read()).value)).toBe('1\n')
    const waiting = reader.read()
    await new Promise(setImmediate)
    await Promise.all([reader.cancel(), waiting, stopped])
    await new Promise(setImmediate)
    expect(errors).toEqual([])
  })

  test('is stopped unread for HEAD', async () => {
    const { stopped, errors } = await request('HEAD')
    await stopped
    expect(errors).toEqual([])
  })

  test('has its failure reported once, and sent', async () => {
    const { reader, fail, errors } = await request('GET')
    await reader.read()
    fail(new Error('lost'))
    expect(new TextDecoder().decode((await reader.read()).value)).toContain('tenon.error')
    await new Promise(setImmediate)
    expect(errors.map(({ message }) => message)).toEqual(['lost'])
  })
})
