import { afterAll, beforeAll } from 'vitest'
import { hostSuite } from './host-suite.js'
import { bundle, here, launch, run } from './launch.js'
import { hidesAddress, parsesFirst, refusesBrokenPaths, rewritesQueries } from './limits.js'

const next = [process.execPath, here('node_modules/next/dist/bin/next')]
const app = here('apps/next')
let running: Awaited<ReturnType<typeof launch>>

beforeAll(async () => {
  await bundle('framework', { outfile: here('dist/next.js') })
  await run([...next, 'build'], app)
  running = await launch([...next, 'start', '--hostname', '127.0.0.1'], app)
})
afterAll(() => running?.close())

const at = (path: string) => async () => ({ url: running.url + path })
const limits = [refusesBrokenPaths, rewritesQueries]

hostSuite('Next.js, App Router', at('/app'), [...limits, hidesAddress])

hostSuite('Next.js, Pages API', at('/api/raw'), limits)

hostSuite('Next.js, Pages API behind its body parser', at('/api/parsed'), [...limits, parsesFirst])
