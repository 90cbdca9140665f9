import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import type { NextApiHandler } from 'next'
import { defineContract } from 'tenonkit'
import { toExpress } from 'tenonkit/express'
import { toFastify } from 'tenonkit/fastify'
import { toNext } from 'tenonkit/next'
import { createServer } from 'tenonkit/server'

const server = createServer(defineContract({ routes: {} }), { handlers: {} })

express().use(toExpress(server)).use('/v1', express.json(), toExpress(server))
express.Router().use(toExpress(server))
Fastify().register(toFastify(server), { prefix: '/v1' })
new Hono().mount('/v1', server.fetch)

export const pages: NextApiHandler = toNext(server)
export const { GET, POST } = toNext(server)
export const worker: {
  fetch(
    request: Request,
    env: { DB: object },
    ctx: { waitUntil(work: Promise<unknown>): void },
  ): Promise<Response>
} = { fetch: server.fetch }
