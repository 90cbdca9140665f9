import Fastify from 'fastify'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import { z } from 'zod'
import { list, one, schemasOf, TOKEN } from '../data.mjs'

/** With `ajv`, the same schemas as JSON Schema: Ajv for requests, fast-json-stringify for replies. */
export function start(port, validator) {
  const app = Fastify({ bodyLimit: 4 * 2 ** 20 })
  let schemas = schemasOf(z)
  if (validator === 'zod') {
    app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
  } else {
    const convert = ([name, schema]) => [name, z.toJSONSchema(schema, { target: 'draft-7' })]
    schemas = Object.fromEntries(Object.entries(schemas).map(convert))
  }
  const { User, Users, Params, Count } = schemas

  app.get('/users/:id', { schema: { params: Params, response: { 200: User } } }, () => one)
  app.post('/users', { schema: { body: User, response: { 200: User } } }, ({ body }) => body)
  app.get('/users', { schema: { response: { 200: Users } } }, () => list)
  app.post('/bulk', { schema: { body: Users, response: { 200: Count } } }, ({ body }) => ({
    count: body.length,
  }))

  const adding = (name, value) => {
    app.decorateRequest(name, '')
    return async (request) => {
      request[name] = value
    }
  }
  const onRequest = async (request, reply) => {
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return reply.code(401).send()
  }
  const preHandler = [adding('tenant', 'acme'), adding('locale', 'pt')]
  app.get('/me', { onRequest, preHandler, schema: { response: { 200: User } } }, () => one)
  return app.listen({ port, host: '127.0.0.1' })
}
