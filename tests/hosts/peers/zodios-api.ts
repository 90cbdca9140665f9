import { makeApi } from '@zodios/core'
import { z } from 'zod'

const User = z.object({ id: z.number(), name: z.string() })

export const api = makeApi([
  {
    method: 'get',
    path: '/teams/:team/users/:id',
    alias: 'getUser',
    parameters: [
      { name: 'id', type: 'Path', schema: z.number() },
      { name: 'x-key', type: 'Header', schema: z.string(), description: 'The key' },
    ],
    response: User,
    errors: [
      { status: 404, schema: z.object({ missing: z.number() }) },
      { status: 404, schema: z.object({ hidden: z.boolean() }) },
      { status: 'default', schema: z.object({ message: z.string() }) },
    ],
  },
  {
    method: 'get',
    path: '/users',
    parameters: [
      { name: 'tags', type: 'Query', schema: z.array(z.string()).optional() },
      { name: 'limit', type: 'Query', schema: z.number().default(10) },
    ],
    response: z.array(z.string()),
  },
  {
    method: 'post',
    path: '/users',
    alias: 'createUser',
    status: 201,
    parameters: [{ name: 'user', type: 'Body', schema: User.omit({ id: true }) }],
    response: User,
  },
  {
    method: 'post',
    path: '/login',
    alias: 'login',
    status: 204,
    requestFormat: 'form-url',
    parameters: [{ name: 'form', type: 'Body', schema: z.object({ name: z.literal('a b') }) }],
    response: z.void(),
  },
  {
    method: 'post',
    path: '/avatar',
    alias: 'upload',
    requestFormat: 'form-data',
    parameters: [{ name: 'form', type: 'Body', schema: z.object({ file: z.instanceof(File) }) }],
    response: z.string(),
  },
])
