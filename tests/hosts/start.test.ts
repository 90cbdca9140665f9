import { hostSuite } from './host-suite.js'
import { bundle, here, launch, NODE_24, run, under } from './launch.js'
import { refusesBrokenPaths } from './limits.js'

hostSuite('TanStack Start', async () => {
  const app = here('apps/start')
  await bundle('framework', { outfile: here('dist/start.js') })
  await run([NODE_24, here('node_modules/vite/bin/vite.js'), 'build'], app)
  return under('/api', await launch([NODE_24, 'serve.js'], app))
}, [refusesBrokenPaths])
