import { join } from 'node:path'
import { build } from 'esbuild'
import { expect, test } from 'vitest'
import { temporaryFolder } from '../../../tests/support/temporary-folder.js'
import { rewriteAssetUrls } from './assets.js'

const url = (name) => `new URL('./${name}', import.meta.url)`

async function bundle(name, text) {
  const root = temporaryFolder({ [name]: text })
  const { outputFiles } = await build({
    entryPoints: [join(root, name)],
    format: 'esm',
    write: false,
    logLevel: 'silent',
    plugins: [rewriteAssetUrls(root, () => 'moved')],
  })
  return outputFiles[0].text
}

test.each([
  ['a template', 'a.ts', `f(\`\${${url('a')}}\`, "${url('kept')}")`],
  ['JSX', 'a.tsx', `f(<p>It's {${url('a')}}, isn't ${url('kept')}</p>)`],
  ['a regex literal', 'a.js', `f(() => /'/, ${url('a')}, "${url('kept')}")`],
  ['a cast', 'a.ts', `f(<URL>${url('a')}, "${url('kept')}")`],
])('rewrites only real URLs beside %s', async (_, name, text) => {
  const code = await bundle(name, text)
  expect(code).toContain('new URL("moved", import.meta.url)')
  expect(code).toContain(url('kept'))
})

test('leaves a syntax error for esbuild to report', async () => {
  await expect(bundle('a.ts', `${url('a')}\nconst = 1`)).rejects.toThrow(/a\.ts:2:\d+: ERROR/)
})
