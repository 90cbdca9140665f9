import { fileURLToPath } from 'node:url'
import { createJiti } from 'jiti'

// jiti finds a .ts file by its .js name, but not a .tsx file.
const components = fileURLToPath(
  new URL('../examples/catalog/shop/components.tsx', import.meta.url),
)

await createJiti(import.meta.url, {
  tsconfigPaths: true,
  jsx: { runtime: 'automatic' },
  alias: { './components.js': components },
}).import('../examples/catalog/main.ts')
