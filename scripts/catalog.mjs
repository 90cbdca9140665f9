import { createJiti } from 'jiti'

const jiti = createJiti(import.meta.url, { tsconfigPaths: true, jsx: { runtime: 'automatic' } })
await jiti.import('../examples/catalog/main.ts')
