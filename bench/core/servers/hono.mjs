import { serve } from '@hono/node-server'
import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { z } from 'zod'
import { list, one, schemasOf } from '../data.mjs'

/** Hono has no check of replies, so its handlers make one. */
export function create() {
  const { User, Users, Params } = schemasOf(z)
  return new Hono()
    .get('/users/:id', zValidator('param', Params), (c) => c.json(User.parse(one)))
    .post('/users', zValidator('json', User), (c) => c.json(User.parse(c.req.valid('json'))))
    .get('/users', (c) => c.json(Users.parse(list)))
}

export const start = (port) => serve({ fetch: create().fetch, port, hostname: '127.0.0.1' })
