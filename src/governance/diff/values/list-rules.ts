import { prefixLength, schemasAt, sizeRange, stated } from '../../../sampling/cases.js'
import type { JsonSchema, Subschema } from '../../../schema/json-schema/json-schema.js'
import type { Match } from './gap.js'
import { compareSizes, within } from './scalar-rules.js'

export function compareLists(match: Match): void {
  const { sent, taken, mode, gaps, steps } = match
  const positions = Math.max(prefixLength(sent), prefixLength(taken))
  const indexes = Array.from({ length: positions + 1 }, (_, at) => at)
  const closedAt = indexes.filter((at) => schemasAt(sent, at).includes(false))
  const longest = Math.min(sizeRange(sent).max, ...closedAt)
  compareSizes(match, within({ min: 0, max: longest }))

  for (const key of indexes.filter((at) => at < longest)) {
    const label = key === positions ? '[]' : `[${key}]`
    steps.push({ key, label, sent: schemasAt(sent, key), taken: schemasAt(taken, key), mode })
  }

  const isUnique = [sent, taken].map((one) => stated(one, 'uniqueItems').includes(true))
  if (isUnique[1] && !isUnique[0] && longest > 1) {
    const item = {
      const: match.queries.sampler.find([...schemasAt(sent, 0), ...schemasAt(sent, 1)]),
    }
    const counter =
      item.const === undefined ? undefined : { minItems: 2, prefixItems: [item, item] }
    gaps.push({ kind: 'limit', subject: 'uniqueItems', says: [false, true], counter })
  }

  for (const rule of taken.parts.filter((part) => part.contains !== undefined)) {
    if (sent.parts.some((own) => containsAsMany(own, rule, match))) continue
    const { contains, minContains = 1, maxContains } = rule
    const tooMany =
      maxContains === undefined ? [] : [{ contains, minContains: Number(maxContains) + 1 }]
    if (minContains === 0 && tooMany.length === 0) continue
    const tooFew = minContains === 0 ? [] : [{ not: { contains, minContains } }]
    gaps.push({
      kind: 'constraint',
      subject: 'contains',
      counter: { anyOf: [...tooFew, ...tooMany] },
    })
  }
}

function containsAsMany(own: JsonSchema, rule: JsonSchema, { queries }: Match): boolean {
  if (own.contains === undefined) return false
  const [sent, taken] = [[own.contains as Subschema], [rule.contains as Subschema]]
  const hasEnough =
    Number(own.minContains ?? 1) >= Number(rule.minContains ?? 1) && queries.includes(taken, sent)
  if (rule.maxContains === undefined) return hasEnough
  return (
    hasEnough &&
    Number(own.maxContains) <= Number(rule.maxContains) &&
    queries.includes(sent, taken)
  )
}
