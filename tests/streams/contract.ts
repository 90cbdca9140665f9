import { z } from 'zod'
import { defineContract, ndjson, route, sse, text } from '../../src/index.js'

const Tick = z.object({ n: z.int(), note: z.string().nullable() })
const final = z.object({ total: z.int() })

/** One stream of each kind. */
export const streamsContract = defineContract({
  schemas: { Tick },
  routes: {
    events: route({
      method: 'GET',
      path: '/events',
      responses: { 200: sse({ tick: Tick, message: text() }, { final, heartbeatMs: 5000 }) },
    }),
    lines: route({ method: 'GET', path: '/lines', responses: { 200: ndjson(Tick, { final }) } }),
  },
})
