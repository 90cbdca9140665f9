import { createJiti } from 'jiti'

// With the paths of tsconfig.json, `tenonkit` is the source, so the example never meets a stale build.
await createJiti(import.meta.url, { tsconfigPaths: true }).import('../examples/tracker/main.ts')
