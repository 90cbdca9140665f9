import { defineContract, listRoutes, view } from 'tenonkit'
import { fromOpenApi, toOpenApi } from 'tenonkit/openapi'
import { createServer } from 'tenonkit/server'
import { screenMap } from 'tenonkit/views'
import { screenOf } from 'tenonkit/views/client'
import { expect, test, vi } from 'vitest'
import { z } from 'zod'
import { listScreens } from '../../src/contract/views/list-screens.js'
import { lint } from '../../src/governance/lint/index.js'
import { shop } from '../support/screens.js'

const screensOf = ({ routes }) => listScreens(listRoutes(routes))
const errorsIn = (document) => lint({ document }).filter(({ severity }) => severity === 'error')

test('links, actions and interactions do their work and send their events', async () => {
  const { fetch } = createServer(shop, {
    handlers: {
      pages: { home() {}, item() {} },
      buy: () => ({ status: 201, body: { number: 1 } }),
    },
  })
  const [onEvent, navigate] = [vi.fn(), vi.fn()]
  const options = { baseUrl: 'http://localhost/', fetch, onEvent, navigate }
  const home = screenOf(shop, 'pages.home', options)
  const item = screenOf(shop, 'pages.item', options)

  home.shown()
  home.go.item({ params: { id: 7 }, event: { rank: 1, email: 'undeclared' } })
  item.interactions.zoom({ by: 1.5 })
  expect((await item.actions.buy({ body: { count: 0 } })).status).toBe(400)
  expect((await item.actions.buy({ body: { count: 1 } })).body).toEqual({ number: 1 })
  expect(navigate.mock.calls).toEqual([['http://localhost/items/7']])
  expect(onEvent.mock.calls.flat()).toEqual([
    { name: 'home_shown', type: 'screen_view', screen: 'pages.home', params: {} },
    { name: 'picked', type: 'navigation', screen: 'pages.home', params: { rank: 1 } },
    { name: 'zoomed', type: 'interaction', screen: 'pages.item', params: { by: 1.5 } },
    { name: 'bought', type: 'action', screen: 'pages.item', params: {} },
  ])
})

test('the map has every screen, and their names stay text', () => {
  expect(screenMap(shop)).toBe(`flowchart LR
  n0["SCR-1 Home #34;page#34;<br>/"]
  n1["pages.item<br>/items/#58;id"]
  n2(["buy<br>POST /orders"])
  n0 -->|"item"| n1
  n1 -->|"home"| n0
  n1 -.->|"buy"| n2
`)
})

test('screens outlive an export and an import', () => {
  const document = toOpenApi(shop)
  expect(errorsIn(document)).toEqual([])
  const imported = fromOpenApi(document)
  const renamed = JSON.stringify(screensOf(shop))
    .replaceAll('pages.home', 'pagesHome')
    .replaceAll('pages.item', 'showItem')
    .replace(':id', '{id}')
  expect(screensOf(imported)).toEqual(JSON.parse(renamed))
  expect(screensOf(fromOpenApi(toOpenApi(imported)))).toEqual(screensOf(imported))
})

test('a description may share events and links, refer by path, and act at its own path', () => {
  const page = (links) => ({ 200: { description: '', links } })
  const document = {
    openapi: '3.1.0',
    info: { title: 'Screens', version: '1' },
    paths: {
      '/a': {
        get: {
          operationId: 'a',
          'x-screen-id': 7,
          'x-event': { $ref: '#/components/x-event-defs/seen' },
          'x-interactions': [{ name: 'swipe', 'x-event': 'swiped' }, null],
          responses: page({ self: { $ref: '#/components/links/Self' } }),
        },
        post: { operationId: 'save', 'x-event': 'saved', responses: page() },
      },
      '/plain': { get: { operationId: 'plain', responses: page() } },
    },
    components: {
      links: { Self: { operationRef: '#/paths/~1a/get' } },
      'x-event-defs': { seen: { name: 'seen', type: 'view', params: { n: 'integer' } } },
    },
  }
  expect(screensOf(fromOpenApi(document))).toMatchObject([
    {
      id: '7',
      event: { name: 'seen', type: 'view', params: { n: 'integer' } },
      links: [{ name: 'self', to: 'a' }],
      actions: [{ name: 'save', to: 'save', event: { name: 'saved' } }],
      interactions: [{ name: 'swipe', event: { name: 'swiped' } }],
    },
  ])
})

test('a dead link is found by lint, and before it can be followed', () => {
  const screen = { id: 'S', links: { next: 'gone' } }
  const routes = {
    a: view({ path: '/a', data: z.object({}), screen }),
    b: view({ path: '/b', data: z.object({}), screen: { id: 'S' } }),
  }
  const contract = defineContract({ routes })
  expect(errorsIn(toOpenApi(contract))).toMatchObject([
    { rule: 'no-dead-links', pointer: '/paths/~1a/get/responses/200/links/next' },
    { rule: 'valid-marks', pointer: '/paths/~1b/get/x-screen-id' },
  ])
  expect(() => screenOf(contract, 'a')).toThrow('leads to "gone", which is no route')
  expect(screenMap(contract)).toContain('gone<br>(missing)')
})
