import { extract, isObject, type JsonObject } from '../../../common/json.js'
import { isConstraint } from '../../../schema/json-schema/keywords.js'
import { type Context, derived, originOf } from '../document/context.js'
import { upgradeSchema } from '../schemas/upgrade-schema.js'

const QUERY_STYLES = new Map([
  ['csv', 'form'],
  ['multi', 'form'],
  ['ssv', 'spaceDelimited'],
  ['pipes', 'pipeDelimited'],
])

const belongsToSchema = (key: string): boolean =>
  (isConstraint(key) && key !== 'required' && key !== '$ref') ||
  /^(default|nullable|x-nullable)$/.test(key)

/** Takes the schema keywords off a parameter or header that states them as Swagger 2.0 does. */
export function extractSchema(field: JsonObject, context: Context): JsonObject {
  const written = extract(field, belongsToSchema)
  for (let items = written.items; isObject(items); items = items.items) {
    if (items.collectionFormat) items['x-collectionFormat'] = items.collectionFormat
    delete items.collectionFormat
  }
  const source = { context, pointer: originOf(field, context), written }
  return derived(upgradeSchema({ ...written }, source), field, context)
}

/** Removes `collectionFormat` from a field, and returns the equivalent fields of OpenAPI 3. */
export function extractStyle(field: JsonObject, context: Context): JsonObject {
  const { collectionFormat = 'csv' } = extract(field, (key) => key === 'collectionFormat')
  if (field.type !== 'array') return {}
  const inQuery = field.in === 'query' || field.in === 'formData'
  let format = String(collectionFormat)
  if (!/^(csv|ssv|tsv|pipes)$/.test(format) && !(inQuery && format === 'multi')) {
    const message = `The collectionFormat "${format}" cannot be used here. Read as csv.`
    context.warn('WRONG_FORM', `${originOf(field, context)}/collectionFormat`, message)
    format = 'csv'
  }
  const style = inQuery ? QUERY_STYLES.get(format) : format === 'csv' && 'simple'
  if (style) return { style, explode: format === 'multi' }
  return { style: inQuery ? 'form' : 'simple', explode: false, 'x-collectionFormat': format }
}

/** Upgrades a header, or a parameter that is not part of the body. */
export function upgradeField(field: JsonObject, context: Context): void {
  if (field.$ref || field.schema !== undefined || field.content) return
  Object.assign(field, extractStyle(field, context))
  field.schema = extractSchema(field, context)
}
