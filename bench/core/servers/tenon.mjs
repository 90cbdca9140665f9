import { z } from 'zod'
import { serve } from '../../../dist/hosts/node/index.js'
import { defineContract, route } from '../../../dist/index.js'
import { base, createServer } from '../../../dist/server/index.js'
import { list, one, schemasOf, TOKEN } from '../data.mjs'

/** The workloads' five routes, and as many others as make `routes` in all. */
export function define(routes = 10) {
  const { User, Users, Params, Count } = schemasOf(z)
  const get = (path) => route({ method: 'GET', path, params: Params, responses: { 200: User } })
  const others = Array.from({ length: routes - 5 }, (_, at) => [`r${at}`, get(`/things${at}/:id`)])
  return defineContract({
    security: { bearer: { type: 'http', scheme: 'bearer' } },
    auth: false,
    routes: {
      others: Object.fromEntries(others),
      get: get('/users/:id'),
      post: route({ method: 'POST', path: '/users', body: User, responses: { 200: User } }),
      list: route({ method: 'GET', path: '/users', responses: { 200: Users } }),
      me: route({ method: 'GET', path: '/me', auth: 'bearer', responses: { 200: User } }),
      bulk: route({ method: 'POST', path: '/bulk', body: Users, responses: { 200: Count } }),
    },
  })
}

export function create(contract = define()) {
  const get = () => ({ status: 200, body: one })
  return createServer(contract, {
    authenticate: { bearer: (token) => (token === TOKEN ? { id: 1 } : null) },
    handlers: {
      others: Object.fromEntries(Object.keys(contract.routes.others).map((name) => [name, get])),
      get,
      post: ({ body }) => ({ status: 200, body }),
      list: () => ({ status: 200, body: list }),
      me: base()
        .use((_call, next) => next({ tenant: 'acme' }))
        .use((_call, next) => next({ locale: 'pt' }))
        .for(contract.routes.me)
        .handle(get),
      bulk: ({ body }) => ({ status: 200, body: { count: body.length } }),
    },
  })
}

export const start = (port, routes) => serve(create(define(routes)), { port })
