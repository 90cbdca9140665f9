import { defineContract, socket } from 'tenonkit'
import { z } from 'zod'

const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree)
  },
})

const Shape = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('dot'), at: z.tuple([z.number(), z.number()]) }),
  z.object({ kind: z.literal('text'), text: z.string().nullable(), since: z.date() }),
])

/** Sockets with every kind of scheme, and with names and schemas that are awkward to describe. */
export const wideSockets = defineContract({
  info: {
    title: 'Wide',
    version: '1',
    summary: 'All',
    license: { name: 'MIT', identifier: 'MIT' },
  },
  servers: [{ url: 'https://api.example.com/v1/' }, { url: '/relative' }],
  prefix: '/api',
  security: {
    key: { type: 'apiKey', in: 'header', name: 'x-key' },
    basic: { type: 'http', scheme: 'Basic' },
    'client cert': { type: 'mutualTLS' },
    oidc: { type: 'openIdConnect', openIdConnectUrl: 'https://id.example.com/config' },
    oauth: {
      type: 'oauth2',
      flows: {
        clientCredentials: { tokenUrl: 'https://id.example.com/token', scopes: { read: 'Read' } },
      },
    },
  },
  schemas: { Tree, Shape },
  routes: {
    'team files': socket({
      path: '/teams/:team/files/*rest',
      auth: [
        { all: ['key', 'client cert'] },
        { scheme: 'oauth', permissions: ['read'], roles: ['a'] },
      ],
      query: z.object({ depth: z.int().default(1) }),
      headers: z.object({ 'x-tenant': z.string() }),
      tags: ['files'],
      rooms: { name: z.string().regex(/^file:/) },
      client: { 'draw/shape': Shape, 'draw:shape': { reply: Tree }, wave: null },
      server: { wave: null, 'tree ü': Tree.describe('All of it'), shape: Shape },
    }),
    bare: socket({ path: '/', auth: false, client: {}, server: {} }),
  },
})
