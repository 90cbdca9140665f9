import { DOMParser, parseHTML } from 'linkedom'
import { renderStatic } from 'tenonkit/views'
import { expect, test } from 'vitest'
import { connectMcp, overHttp } from '../../tests/support/mcp-client.js'
import { createApp } from './app.js'

const OF_AGE = { accept: 'text/html', cookie: 'gate-age-18=yes' }

/** A catalog with a transformer whose work the test can change. */
function start() {
  const editor = { edit: (product) => product }
  const transform = (data) => ({ ...data, products: data.products.map((one) => editor.edit(one)) })
  const { server, shop } = createApp('', [{ name: 'edit', transform }])
  const get = (path, headers) => server.fetch(`http://localhost${path}`, { headers })
  async function change(edit) {
    editor.edit = edit
    await shop.refresh()
  }
  return { server, get, change }
}

/** The name of the first product, as each reader finds it after parsing what it is given. */
async function namesIn({ server, get }) {
  const html = async (path) => parseHTML(await (await get(path, OF_AGE)).text()).document
  const json = (document, selector) => JSON.parse(document.querySelector(selector).textContent)
  const keptPage = await html('/sheets/dry')
  const page = await html('/products/dry')
  const file = (await renderStatic(server)).find(({ path }) => path === 'sheets/dry/index.html')
  const feed = new DOMParser().parseFromString(await (await get('/feed.xml')).text(), 'text/xml')
  const { data } = await connectMcp(overHttp(server))
  return {
    page: page.querySelector('h1').textContent,
    pageData: json(page, '#tenon-state').data.name,
    pageJsonLd: json(page, '[type="application/ld+json"]').name,
    keptPage: keptPage.querySelector('h1').textContent,
    file: parseHTML(Buffer.from(file.body).toString()).document.querySelector('h1').textContent,
    jsonLd: (await (await get('/catalog.jsonld')).json())['@graph'][0].name,
    feed: feed.querySelector('entry title').textContent,
    tool: (await data('products_search')).products[0].name,
  }
}

async function expectEverywhere(catalog, name) {
  const names = await namesIn(catalog)
  expect(names).toEqual(Object.fromEntries(Object.keys(names).map((surface) => [surface, name])))
}

test('a change to a transformer reaches every surface together', async () => {
  const catalog = start()
  await expectEverywhere(catalog, 'Dry cider')
  await catalog.change((product) => ({ ...product, name: product.name.toUpperCase() }))
  await expectEverywhere(catalog, 'DRY CIDER')
})

test('a name full of markup stays text on every surface', async () => {
  const name = `</script></title><img src=x onerror="alert(1)"><!-- ]]> &amp; ' $& \u2028 🍏`
  const catalog = start()
  await catalog.change((product) => ({ ...product, name, description: name }))
  await expectEverywhere(catalog, name)
  for (const path of ['/', '/products/dry', '/sheets/dry', '/feed.xml', '/catalog.jsonld']) {
    expect(await (await catalog.get(path, OF_AGE)).text()).not.toMatch(/<img|onerror="/)
  }
})

test("the gate holds back a product's page and its data", async () => {
  const { get } = start()
  for (const accept of ['text/html', 'application/json']) {
    const response = await get('/products/dry', { accept })
    expect(response.status).toBe(403)
    expect(await response.text()).toMatch(/^(?!.*oak).*18 or older/s)
  }
})

test('the static site has the ungated pages of the products in stock, and the feeds', async () => {
  expect((await renderStatic(start().server)).map(({ path }) => path)).toEqual([
    ...['index.html', 'sheets/dry/index.html', 'sheets/perry/index.html'],
    ...['browser.js', 'catalog.jsonld', 'feed.xml', 'sitemap.xml'],
  ])
})
