import { parseHTML } from 'linkedom'
import { createElement } from 'react'
import { defineContract, resource, view } from 'tenonkit'
import { policies } from 'tenonkit/policies'
import { createServer } from 'tenonkit/server'
import { memoryStore } from 'tenonkit/stores'
import { renderStatic, views } from 'tenonkit/views'
import { ageGate, consentGate, loginGate, page } from 'tenonkit/views/client'
import { renderReact } from 'tenonkit/views/react'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'

const Note = resource({ public: { text: z.string(), at: z.date() }, admin: { secret: z.string() } })
const errors = { NO_NOTE: { status: 404 } }
const contract = defineContract({
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  auth: { scheme: 'bearer', optional: true },
  routes: {
    note: view({
      path: '/notes/:id',
      data: Note,
      errors,
      cache: true,
      screen: { links: { mine: 'mine' } },
    }),
    mine: view({ path: '/mine', data: Note, auth: 'bearer' }),
    open: view({ path: '/open', data: Note, auth: false, query: z.object({}) }),
  },
})

const component = ({ data, screen }) =>
  createElement('a', { href: screen.href.mine?.() }, `${data.text} ${data.at.getUTCFullYear()}`)

function start(options = {}, { name = 'note', ...more } = {}) {
  const loader = vi.fn(({ params }) => ({ text: `note ${params.id}` }))
  const load = (call) => ({
    status: 200,
    body: { at: new Date(0), secret: 'hush', ...loader(call) },
  })
  const site = views({
    render: renderReact,
    pages: [page(contract, name, { component, ...options })],
    ...more,
  })
  const server = createServer(contract, {
    authenticate: { bearer: (id) => ({ id, roles: [id] }) },
    handlers: { note: load, mine: load, open: load },
    plugins: [site, policies({ store: memoryStore() })],
    logger: { error() {} },
  })
  async function get(path, headers = {}, init = {}) {
    const request = new Request(`http://localhost${path}`, {
      headers: { accept: 'text/html', ...headers },
      ...init,
    })
    const response = await server.respond(request, { basePath: init.basePath })
    const text = await response.text()
    const find = (selector) => parseHTML(text).document.querySelector(selector)
    return { status: response.status, headers: response.headers, text, find }
  }
  return { server, site, loader, get }
}

const ADMIN = { authorization: 'Bearer admin' }
const POST = { method: 'POST' }

describe('on the server', () => {
  test('a browser gets a page, and anyone else the data', async () => {
    const { get } = start()
    const html = await get('/notes/1', { accept: 'text/html,application/xml;q=0.9,*/*;q=0.8' })
    expect(html.find('main a').outerHTML).toBe('<a href="/mine">note 1 1970</a>')
    const json = await get('/notes/1', { accept: '*/*' })
    expect(JSON.parse(json.text).text).toBe('note 1')
    expect([html, json].map(({ headers }) => headers.get('vary'))).toEqual([
      expect.stringContaining('Accept'),
      expect.stringContaining('Accept'),
    ])
    const again = await get('/notes/1', { 'if-none-match': json.headers.get('etag') })
    expect([again.status, again.headers.get('etag')]).toEqual([200, null])
  })

  test('hydration data holds only what its caller may see', async () => {
    const { get } = start()
    expect((await get('/notes/1')).text).not.toContain('hush')
    expect((await get('/notes/1', ADMIN)).text).toContain('hush')
  })

  test("an error is a page with the route's status, and its words stay text", async () => {
    const { get, loader } = start()
    loader.mockImplementation(({ fail, params }) => {
      throw fail('NO_NOTE', undefined, { detail: params.id })
    })
    const { status, find } = await get('/notes/%3Cb%3E')
    expect([status, find('p').textContent, find('b')]).toEqual([404, '<b>', null])
    expect((await get('/notes/%E0')).status).toBe(400)
  })

  test('a component that throws is a bare 500', async () => {
    const { get } = start({ component: () => JSON.parse('{ hush') })
    expect(await get('/notes/1')).toMatchObject({
      status: 500,
      text: expect.not.stringContaining('JSON'),
    })
  })

  test('links and scripts follow the place where the server is mounted', async () => {
    const { get } = start({}, { scripts: ['/a.js'] })
    const { find } = await get('/v1/notes/1', {}, { basePath: '/v1' })
    expect([find('a').href, find('script').src]).toEqual(['/v1/mine', '/v1/a.js'])
  })

  test('only a static page can be made public', async () => {
    const headers = { 'Cache-Control': 'public, max-age=60' }
    const cacheControl = async (mode) =>
      (await start({ mode }, { headers }).get('/notes/1')).headers.get('cache-control')
    expect(await cacheControl('static')).toBe('public, max-age=60')
    expect(await cacheControl('server')).toBe('private, no-cache')
  })

  test('any function is a renderer', async () => {
    const render = (name, { params }, id) => `<b id="${id}">${name.tag} ${Number(params.id)}</b>`
    const load = () => ({ components: [{ tag: 'x' }, { tag: 'y' }] })
    const { get } = start({ component: undefined, load }, { render })
    expect((await get('/notes/7')).find('main').innerHTML).toBe(
      '<div><b id="p0-">x 7</b></div><div><b id="p1-">y 7</b></div>',
    )
  })

  test('a page for the browser to render comes without data', async () => {
    const { get, loader } = start({ mode: 'browser' })
    expect((await get('/notes/1')).find('main').innerHTML).toBe('')
    expect(loader).not.toHaveBeenCalled()
  })
})

describe('a static page', () => {
  test('is rendered once, as for a stranger, whoever asks first', async () => {
    const { get, loader, site } = start({ mode: 'static' })
    const pages = await Promise.all([get('/notes/1', ADMIN), get('/notes/%31/?x=1')])
    expect(pages[0].text).toBe(pages[1].text)
    expect(pages[0].text).not.toContain('hush')
    expect(loader).toHaveBeenCalledTimes(1)
    site.revalidate()
    await get('/notes/1')
    expect(loader).toHaveBeenCalledTimes(2)
  })

  test('is served stale while it is renewed, outlasts a fault, and goes with its data', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    onTestFinished(() => vi.useRealTimers())
    const { get, loader, server } = start({ mode: 'static', revalidateMs: 1000 })
    async function after(ms) {
      vi.advanceTimersByTime(ms)
      const { status, find } = await get('/notes/1')
      await server.settled()
      return find('a')?.textContent ?? status
    }
    await after(0)
    loader.mockReturnValue({ text: 'new' })
    expect([await after(999), await after(1), await after(0)]).toEqual([
      'note 1 1970',
      'note 1 1970',
      'new 1970',
    ])
    loader.mockReturnValue({ text: 1 })
    expect([await after(1000), await after(0)]).toEqual(['new 1970', 'new 1970'])
    loader.mockImplementation(({ fail }) => {
      throw fail('NO_NOTE')
    })
    expect([await after(1000), await after(0)]).toEqual(['new 1970', 404])
  })

  const withIds = (...ids) =>
    start({ mode: 'static', staticPaths: () => ids.map((id) => ({ params: { id } })) })

  test('becomes a file for each of its paths', async () => {
    const files = await renderStatic(withIds('a', 'é b', 'a').server, { basePath: '/site' })
    expect(files.map(({ path }) => path)).toEqual(['notes/a/index.html', 'notes/é b/index.html'])
    expect(Buffer.from(files[0].body).toString()).toContain('href="/site/mine"')
  })

  test.each(['../x', 'a\\..\\b', 'c:d', '..', 'a\0'])('is never a file named %j', async (id) => {
    await expect(renderStatic(withIds(id).server)).rejects.toThrow('".."')
  })

  test('that cannot be had fails the whole site', async () => {
    const { server, loader } = withIds('a')
    loader.mockReturnValue({})
    await expect(renderStatic(server)).rejects.toThrow('/notes/a gave 500')
    await expect(renderStatic(start({ mode: 'static' }).server)).rejects.toThrow('staticPaths')
  })
})

describe('gates', () => {
  const gates = [consentGate({ message: 'Cookies <ok>?' }), ageGate(18)]

  test.each(['server', 'browser'])(
    'are asked in order, before the loader, in %s mode',
    async (mode) => {
      const { get, loader } = start({ gates, mode })
      const lines = []
      const cookie = () => ({ cookie: lines.map((line) => line.split(';')[0]).join('; ') })
      for (const { message } of gates) {
        const { status, find } = await get('/notes/1?a=b', cookie())
        expect([status, find('p').textContent]).toEqual([403, message])
        const { headers } = await get(find('form').getAttribute('action'), {}, POST)
        expect(headers.get('location')).toBe('/notes/1?a=b')
        lines.push(headers.get('set-cookie'))
      }
      expect(loader).not.toHaveBeenCalled()
      expect(lines.map((line) => /Max-Age=(\d+)/.exec(line)?.[1])).toEqual(['15552000', undefined])
      const data = await get('/notes/1', { ...cookie(), accept: '*/*' })
      expect([data.status, data.headers.get('cache-control')]).toEqual([200, 'private, no-cache'])
    },
  )

  test('take no answer from another site, and send nobody to one', async () => {
    const { get } = start({ gates })
    expect((await get('/_gates/consent', { origin: 'https://other.example' }, POST)).status).toBe(
      403,
    )
    const { headers } = await get('/_gates/consent?redirect=//other.example', {}, POST)
    expect(headers.get('location')).toBe('/')
  })

  test("a precheck and a host's own store spare the question", async () => {
    const precheck = ({ user }) => user?.id === 'admin'
    const kept = new Set()
    const gateStore = { has: ({ name }) => kept.has(name), keep: ({ name }) => kept.add(name) }
    const { get } = start({ gates: [ageGate(18, { precheck })] }, { gateStore })
    expect([(await get('/notes/1', ADMIN)).status, (await get('/notes/1')).status]).toEqual([
      200, 403,
    ])
    await get('/_gates/age-18', {}, POST)
    expect((await get('/notes/1')).status).toBe(200)
  })

  test.each([
    ['note', '/notes/1', 403],
    ['mine', '/mine', 401],
  ])('only logging in passes the login gate of %s', async (name, path, status) => {
    const { get } = start({ gates: [loginGate('/login')] }, { name })
    const refused = await get(path, { cookie: 'gate-login=yes' })
    expect(refused.status).toBe(status)
    expect(refused.find('a').getAttribute('href')).toBe(
      `/login?redirect=${encodeURIComponent(path)}`,
    )
    expect((await get('/_gates/login', {}, POST)).status).toBe(404)
    expect((await get(path, ADMIN)).status).toBe(200)
  })
})

test.each([
  ['no view "nope"', {}, 'nope'],
  ['either "component" or "load"', { component: undefined }],
  ['the same for everyone', { mode: 'static', gates: [ageGate(18)] }],
  ['the same for everyone', { mode: 'static' }, 'mine'],
  ['the same for everyone', { mode: 'static' }, 'open'],
  ["Give it mode: 'static'", { revalidateMs: 1 }],
  ['no "auth"', { gates: [loginGate('/login')] }, 'open'],
  ['without logging in', { gates: [loginGate('/login', { persist: 'session' })] }],
  ['Two different gates', { gates: ['a', 'b'].map((message) => consentGate({ message })) }],
  ['unknown option "gate"', { gate: [] }],
])('start-up stops: %s', (message, options, name = 'note') => {
  expect(() => start(options, { name })).toThrow(message)
})
