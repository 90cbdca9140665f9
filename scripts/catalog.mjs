import { fileURLToPath } from 'node:url'
import { createJiti } from 'jiti'

// The command's own loader, since plain jiti does not find a .tsx file by its .js name.
const { moduleLoader } = await createJiti(import.meta.url).import('../src/sources/module-loader.ts')
const main = fileURLToPath(new URL('../examples/catalog/main.ts', import.meta.url))
await moduleLoader(main).import(main)
