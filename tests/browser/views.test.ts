import { build } from 'esbuild'
import { serve } from 'tenonkit/node'
import { createServer } from 'tenonkit/server'
import { views } from 'tenonkit/views'
import { page as pageOf } from 'tenonkit/views/client'
import { renderReact } from 'tenonkit/views/react'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { createApp } from '../../examples/catalog/app.js'
import { bundle } from '../../examples/catalog/bundle.js'
import { useBrowser } from '../support/browser.js'
import { root } from '../support/repository.js'
import { shop } from '../support/screens.js'

const openPage = useBrowser()
const NAME = `</script><img src=x onerror="alert(1)"> &amp; <!-- ]]>`

let script: string
beforeAll(async () => {
  script = await bundle()
})

async function start(server) {
  const { url, close } = await serve(server, { port: 0, hostname: '127.0.0.1' })
  onTestFinished(() => close())
  return url
}

function startCatalog() {
  const transform = (data) => ({
    ...data,
    products: data.products.map((one) => ({ ...one, name: NAME })),
  })
  return start(createApp(script, [{ name: 'markup', transform }]).server)
}

test("the catalog's script holds nothing of the server", () => {
  expect(script).toContain('One more')
  expect(script).not.toMatch(/renderToString|in-stock-only|w3.org\/2005\/Atom|_gates/)
})

test('a product is gated, then hydrated, and its name stays text', async () => {
  const url = await startCatalog()
  const { page, errors, requests } = await openPage(`${url}/products/dry`)
  const events = []
  page.on('console', (line) => line.type() === 'info' && events.push(line.text()))
  expect(await page.content()).not.toContain('oak')

  await page.getByRole('button', { name: 'I am 18 or older' }).click()
  await page.locator('main[data-live]').waitFor()
  expect([await page.title(), await page.locator('h1').textContent()]).toEqual([NAME, NAME])
  await page.getByRole('button', { name: 'One more' }).click()
  await page.getByText('2 for 9.00 EUR').waitFor()
  await page.getByRole('button', { name: 'Back to the shop' }).click()
  await page.getByRole('heading', { name: 'The cider shop' }).waitFor()

  expect(events).toEqual([
    'product_viewed {"slug":"dry"}',
    'counted {"count":2}',
    'quoted {"slug":"dry"}',
    'back_to_shop {}',
  ])
  expect(requests.filter((request) => request.endsWith('/x'))).toEqual([])
  // The gate's own status and the missing icon are logged. A failed hydration would be too.
  expect(errors.filter((error) => !/status of 40[34]/.test(error))).toEqual([])
})

test("the browser's own XML parser reads the feed and the sitemap", async () => {
  const { page } = await openPage(await startCatalog())
  const read = (path, selector) =>
    page.evaluate(
      async ([path, selector]) => {
        const xml = new DOMParser().parseFromString(await (await fetch(path)).text(), 'text/xml')
        return [...xml.querySelectorAll(`parsererror, ${selector}`)].map((one) => one.textContent)
      },
      [path, selector],
    )
  expect(await read('/feed.xml', 'entry title')).toEqual([NAME, NAME])
  expect((await read('/sitemap.xml', 'loc')).map((url) => new URL(url).pathname)).toEqual([
    '/',
    '/sheets/dry',
    '/sheets/perry',
  ])
})

test('a view is rendered in the browser, and its post-processors are undone last first', async () => {
  const contents = `
    import { createElement } from 'react'
    import { page, startViews } from 'tenonkit/views/client'
    import { mountReact } from 'tenonkit/views/react'
    import { shop } from './tests/support/screens.js'
    const log = []
    const logging = (name) => (root) => {
      log.push(name + ' sees ' + root.textContent)
      return () => log.push(name + ' leaves ' + root.textContent)
    }
    const component = ({ data }) => createElement('h1', null, data.name)
    const postProcessors = [logging('a'), () => JSON.parse('{'), logging('b')]
    const pages = [page(shop, 'pages.item', { component, postProcessors })]
    window.run = startViews({ pages, mount: mountReact }).then((stop) => {
      stop()
      stop()
      return [...log, document.querySelector('main').textContent]
    })`
  const options = {
    stdin: { contents, resolveDir: root },
    bundle: true,
    format: 'esm',
    write: false,
  }
  const body = (await build(options)).outputFiles[0].text
  const serveScript = {
    name: 'script',
    onRequest: ({ incoming }, next) =>
      incoming.path === '/app.js'
        ? { status: 200, headers: { 'content-type': 'text/javascript' }, body }
        : next(),
  }
  const pages = [pageOf(shop, 'pages.item', { component: () => 'not this', mode: 'browser' })]
  const item = ({ params }) => ({ status: 200, body: { name: `item ${params.id}` } })
  const server = createServer(shop, {
    handlers: { pages: { home() {}, item }, buy() {} },
    plugins: [serveScript, views({ pages, render: renderReact, scripts: ['/app.js'] })],
  })
  const { page } = await openPage(`${await start(server)}/items/7`)
  expect(await page.evaluate('window.run')).toEqual([
    ...['a sees item 7', 'b sees item 7', 'b leaves item 7', 'a leaves item 7'],
    '',
  ])
})
