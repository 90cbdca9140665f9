import { defineContract, ndjson, route, sse, text } from 'tenonkit'
import { createClient, listen, unwrap } from 'tenonkit/client'
import { createServer, type Handler } from 'tenonkit/server'
import { expectTypeOf, test } from 'vitest'
import { z } from 'zod'

const contract = defineContract({
  routes: {
    watch: route({
      method: 'GET',
      path: '/',
      responses: { 200: sse({ tick: z.date(), note: text() }, { final: z.int() }) },
    }),
    copy: route({
      method: 'POST',
      path: '/',
      body: ndjson(z.string()),
      responses: { 200: ndjson(z.string()) },
    }),
  },
})
const client = createClient(contract, { baseUrl: '' })

test('a handler gives an async generator of its events and its final value', () => {
  createServer(contract, {
    handlers: {
      watch: () => ({
        status: 200,
        body: (async function* () {
          yield { event: 'tick', data: new Date(), id: '1' }
          return 1
        })(),
      }),
      copy: ({ body }) => ({ status: 200, body }),
    },
  })
  type Watch = Handler<typeof contract.routes.watch>
  type Giving<Item, Final> = () => { status: 200; body: AsyncGenerator<Item, Final> }
  expectTypeOf<Giving<{ event: 'note'; data: string }, number>>().toExtend<Watch>()
  expectTypeOf<Giving<{ event: 'tick'; data: string }, number>>().not.toExtend<Watch>()
  expectTypeOf<Giving<{ event: 'note'; data: string }, void>>().not.toExtend<Watch>()
})

test('a reader narrows events by name', async () => {
  const stream = await unwrap(client.watch())
  for await (const { event, data } of stream) {
    if (event === 'tick') expectTypeOf(data).toEqualTypeOf<Date>()
  }
  expectTypeOf(stream.final).toEqualTypeOf<Promise<number>>()

  const listener = listen(client.watch())
  listener.on('note', (data) => expectTypeOf(data).toEqualTypeOf<string>())
  // @ts-expect-error no such event
  listener.on('tock', () => {})
})
