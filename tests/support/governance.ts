import { describe } from '../../src/governance/description.js'

/** An OpenAPI 3.1 document with these paths, and any other fields. */
export const documentOf = (paths, more = {}) => ({
  openapi: '3.1.0',
  info: { title: 'Shop', version: '1.2.3' },
  paths,
  ...more,
})

export const json = (schema) => ({ content: { 'application/json': { schema } } })

export const ok = (schema) => ({ 200: { description: 'OK', ...(schema && json(schema)) } })

export const object = (properties, required = [], more = {}) => ({
  type: 'object',
  properties,
  ...(required.length > 0 && { required }),
  ...more,
})

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })

/** A description whose one operation is `POST /things`. */
export const described = (operation, more) =>
  describe({
    document: documentOf({ '/things': { post: { responses: ok(), ...operation } } }, more),
  })

export const summaries = ({ findings }) =>
  findings.map(({ level, message }) => `${level}: ${message}`)
