import { createJiti } from 'jiti'
import { buildWeb } from './build-web.mjs'

buildWeb()

// With the paths of tsconfig.json, `tenonkit` is the source, so the example never meets a stale build.
await createJiti(import.meta.url, { tsconfigPaths: true }).import('../examples/tracker/main.ts')
