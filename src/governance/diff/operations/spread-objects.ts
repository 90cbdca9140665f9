import { declaredNames, requiredNames, schemasAt } from '../../../sampling/cases.js'
import type { SchemaSpace } from '../../../sampling/schema-space.js'
import { type Both, both, otherThan } from './exchange.js'
import type { Field, Message } from './message.js'

/**
 * A query object is sent as one parameter per property. If the other side declares those parameters
 * individually, the object is split to match them.
 */
export function spreadObjects(messages: Both<Message>, space: SchemaSpace): Both<Message> {
  return both((side) => {
    const theirs = messages[otherThan(side)].fields
    const fields = [...messages[side].fields].flatMap(([key, field]): [string, Field][] => {
      const parts = theirs.has(key) ? [] : partsOf(field, space)
      return parts.some(([own]) => theirs.has(own)) ? parts : [[key, field]]
    })
    return { ...messages[side], fields: new Map(fields) }
  })
}

function partsOf(field: Field, space: SchemaSpace): [string, Field][] {
  const isDeep = field.style === 'deepObject'
  if (field.in !== 'query' || (!isDeep && field.style !== 'form, exploded')) return []
  const [object, another] = space.casesOf([field.schema])
  if (object?.type !== 'object' || another) return []
  const required = requiredNames(object)
  // An optional object's required properties are all-or-nothing, which parameters cannot express.
  if (!field.required && required.size > 0) return []
  return [...declaredNames(object)].map((property) => {
    const name = isDeep ? `${field.name}[${property}]` : property
    const schema = { allOf: schemasAt(object, property) }
    const part = { ...field, name, schema, required: required.has(property) }
    return [`query ${name}`, { ...part, style: 'form, exploded' }]
  })
}
