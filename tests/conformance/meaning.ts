import {
  listOperations,
  normalizeDocument,
  resolveReference,
} from '../../src/openapi/normalize/index.js'

const mapValues = (record, replace) =>
  Object.fromEntries(Object.entries(record ?? {}).map(([key, value]) => [key, replace(value, key)]))

/**
 * All that a description says, without the choices that say nothing: whether a parameter stands on
 * the path or the operation, whether it is shared, and whether a default is spelt out.
 */
export function meaningOf(input) {
  const { document } = normalizeDocument(input)
  const resolve = (node) => resolveReference(document, node)
  const content = (given) => mapValues(given, resolve)

  function field(given) {
    const { required = false, ...rest } = resolve(given)
    const style = rest.style ?? (rest.in === 'query' || rest.in === 'cookie' ? 'form' : 'simple')
    return { explode: style === 'form', ...rest, required, style, content: content(rest.content) }
  }

  function response(given, key) {
    if (key.startsWith('x-')) return given
    const { headers, description = '', ...rest } = resolve(given)
    return {
      ...rest,
      description,
      headers: mapValues(headers, field),
      content: content(rest.content),
    }
  }

  const operations = listOperations(document).map((listed) => {
    const { method, path, parameters, security = [] } = listed
    // An export makes up the ids that are missing or repeated, so they are compared apart.
    const {
      operationId: _id,
      'x-tenon-auth': _auth,
      requestBody,
      tags = [],
      ...rest
    } = listed.operation
    const body = requestBody && resolve(requestBody)
    const meaning = {
      ...rest,
      tags: [...new Set(tags)],
      security: security.map((one) => JSON.stringify(one)).sort(),
      parameters: Object.fromEntries(
        parameters.map((one) => [`${one.in} ${one.name}`, field(one)]),
      ),
      requestBody: body && { required: false, ...body, content: content(body.content) },
      responses: mapValues(rest.responses, response),
    }
    return [`${method} ${path}`, meaning]
  })

  const { openapi: _version, paths, components, ...top } = document
  const ofPath = ([key]) => /^(summary|description|servers|x-)/.test(key)
  return {
    ...top,
    components: Object.fromEntries(
      Object.entries(components).filter(([, section]) => Object.keys(section).length > 0),
    ),
    paths: mapValues(paths, (item) => Object.fromEntries(Object.entries(item).filter(ofPath))),
    operations: Object.fromEntries(operations),
  }
}

/** The operationIds that only one operation has. */
export function uniqueIds(input) {
  const all = listOperations(normalizeDocument(input).document)
  const uses = (id) => all.filter(({ operation }) => operation.operationId === id).length
  const entries = all.map(({ method, path, operation }) => [
    `${method} ${path}`,
    operation.operationId,
  ])
  return Object.fromEntries(entries.filter(([, id]) => id !== undefined && uses(id) === 1))
}
