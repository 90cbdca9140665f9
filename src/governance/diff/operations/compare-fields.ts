import { parameterKey } from '../../../openapi/normalize/document/operations.js'
import type { Change, Report } from '../findings/finding.js'
import { compareValues } from './compare-values.js'
import { counterExample } from './example.js'
import type { Both, Exchange } from './exchange.js'
import type { Field } from './message.js'

/** Compares parameters, or the headers of a response. */
export function compareFields(exchange: Exchange): void {
  const { messages, part, report } = exchange
  for (const key of new Set([...messages.base.fields.keys(), ...messages.revision.fields.keys()])) {
    const [base, revision] = [messages.base.fields.get(key), messages.revision.fields.get(key)]
    const { name, in: location, at } = (revision ?? base) as Field
    const noun = part === 'request' ? 'parameter' : 'header'
    const place =
      part === 'request' ? `${location} parameter ${name}` : `${exchange.place} header ${name}`
    // A path parameter that only one side has is one that its path never had.
    if (location === 'path' && !(base && revision)) continue
    const where = { place, key: `${exchange.place} ${key}` }
    for (const { rule, ...change } of changesOf(base, revision, exchange)) {
      report({ ...where, ...change, rule: `${part}-${noun}-${rule}`, at })
    }
    if (!base || !revision) continue
    const example = (value: unknown): Change['example'] =>
      counterExample(exchange, { field: [key, value] })
    // Null travels as an empty value, which an optional parameter reads as absent, or as empty text.
    const isSpared = ({ rule, place: own }: Change): boolean =>
      rule === 'request-null-removed' && own === place && revision.isText && !revision.required
    const tell: Report = (change) =>
      report(isSpared(change) ? { ...change, level: 'warning', example: undefined } : change)
    compareValues({ ...where, slots: { base, revision }, example }, { ...exchange, report: tell })
  }
}

type FieldChange = Pick<Change, 'rule' | 'level' | 'text' | 'example'>

function changesOf(
  base: Field | undefined,
  revision: Field | undefined,
  exchange: Exchange,
): FieldChange[] {
  const [sent, taken] = exchange.sender === 'base' ? [base, revision] : [revision, base]
  const isMissed = taken?.required === true && !sent?.required && !isCredential(taken, exchange)
  const risk = (otherwise: FieldChange['level']): Pick<Change, 'level' | 'example'> =>
    isMissed ? { level: 'breaking', example: counterExample(exchange) } : { level: otherwise }
  if (!revision) return [{ rule: 'removed', text: 'was removed', ...risk('warning') }]
  if (!base)
    return [
      {
        rule: 'added',
        text: revision.required ? 'was added, and is required' : 'was added',
        ...risk('safe'),
      },
    ]

  const changes: FieldChange[] = []
  if (base.required !== revision.required) {
    const state = revision.required ? 'required' : 'optional'
    changes.push({ rule: `became-${state}`, text: `became ${state}`, ...risk('safe') })
  }
  if (sent?.isWildcard && !taken?.isWildcard)
    changes.push({
      rule: 'wildcard-removed',
      level: 'breaking',
      text: 'can no longer span segments',
    })
  if (isRespelt({ base, revision }, exchange)) {
    changes.push({
      rule: 'style-changed',
      level: 'breaking',
      text: `changed its style from "${base.style}" to "${revision.style}"`,
    })
  }
  if (revision.deprecated && !base.deprecated)
    changes.push({ rule: 'deprecated', level: 'safe', text: 'was deprecated' })
  return changes
}

/** Whether some value that is sent is now written another way. Most styles agree on a scalar. */
export function isRespelt(
  fields: Both<Pick<Field, 'schema' | 'style'>>,
  { comparer, sender }: Exchange,
): boolean {
  if (fields.base.style === fields.revision.style) return false
  const types = comparer.space.casesOf([fields[sender].schema]).map(({ type }) => type)
  const spelling = (style: string, type: string): string => {
    const name = style.replace(', exploded', '')
    if (type === 'object') return style
    if (type === 'array')
      return name === 'simple' ? name : /Delimited, exploded/.test(style) ? 'form, exploded' : style
    const isJsonText = type === 'string' && name.includes('json')
    return isJsonText || name === 'label' || name === 'matrix' ? name : 'plain'
  }
  return types.some(
    (type) => spelling(fields.base.style, type) !== spelling(fields.revision.style, type),
  )
}

/** Whether every sender already has this field, as its credential. */
function isCredential(field: Field, { messages, sender }: Exchange): boolean {
  return messages[sender].credentials?.includes(parameterKey(field)) === true
}
