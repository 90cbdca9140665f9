import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { serve } from 'tenonkit/node'
import { createMock } from 'tenonkit/testing'
import { expect, onTestFinished, test } from 'vitest'
import { docsSite } from '../../src/codegen/docs-site.js'
import { writeFiles } from '../../src/codegen/output/write-files.js'
import { anyOrigin } from '../../src/testing/mock/browser-access.js'
import { useBrowser } from '../support/browser.js'
import { listen } from '../support/listen.js'
import { petShop } from '../support/pet-shop.js'
import { root } from '../support/repository.js'
import { temporaryFolder } from '../support/temporary-folder.js'

const openPage = useBrowser()
const blankPage = async () =>
  openPage(await listen((_, response) => response.setHeader('content-type', 'text/html').end()))

test('the static docs work from a disk, and ask no server for anything', async () => {
  const folder = temporaryFolder()
  writeFiles(await docsSite(petShop, folder))
  const { page, requests, errors } = await openPage(`${pathToFileURL(join(folder, 'index.html'))}`)
  await page.getByText('/greetings').first().waitFor()
  expect(await page.evaluate(() => document.compatMode)).toBe('CSS1Compat')
  expect([requests.filter((url) => url.startsWith('http')), errors]).toEqual([[], []])
})

test('a page of another origin can call a mock, with credentials and Prefer', async () => {
  const { url, close } = await serve(createMock(petShop, { plugins: [anyOrigin()] }), { port: 0 })
  onTestFinished(() => close())
  const { page } = await blankPage()
  const reply = await page.evaluate(async (address) => {
    const init = { credentials: 'include', headers: { prefer: 'example=french' } }
    const response = await fetch(`${address}/greetings/en`, init)
    return [response.headers.get('tenon-mock'), await response.json()]
  }, url)
  expect(reply).toEqual(['example', { text: 'Salut' }])
})

test('a mock runs inside a page', async () => {
  const contents = `import { createMock } from 'tenonkit/testing'
    import { petShop } from './tests/support/pet-shop.js'
    globalThis.mock = createMock(petShop)`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    tsconfigRaw: {
      compilerOptions: {
        baseUrl: root,
        paths: { tenonkit: ['src/index.ts'], 'tenonkit/testing': ['src/testing/index.ts'] },
      },
    },
    bundle: true,
    write: false,
  })
  const { page } = await blankPage()
  await page.addScriptTag({ content: outputFiles[0].text })
  const pet = await page.evaluate(async () => (await globalThis.mock.fetch('/pets/7')).json())
  expect(pet).toMatchObject({ id: 7 })
})
