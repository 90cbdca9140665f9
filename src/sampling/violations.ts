import type { Subschema } from '../schema/json-schema/json-schema.js'
import {
  type Case,
  declaredNames,
  having,
  lacking,
  notAll,
  numberRange,
  prefixLength,
  requiredNames,
  SIZE_WORDS,
  schemasAt,
  sizeRange,
  stated,
} from './cases.js'

/**
 * Ways for a value of a case's type to violate the case, each as a schema to sample from. An
 * object gets only the properties that `mayHave` allows.
 */
export function violationsOf(one: Case, mayHave: (name: string) => boolean): Subschema[] {
  const own = one.type === 'number' ? ofNumber(one) : ofSize(one)
  if (one.type === 'array') own.push(...ofList(one))
  if (one.type === 'object') own.push(...ofObject(one, mayHave))
  const unmet = one.conditions.flatMap((condition) => [
    ...(condition.then === undefined ? [] : [{ allOf: [condition.if], not: condition.then }]),
    ...(condition.else === undefined ? [] : [{ not: { anyOf: [condition.if, condition.else] } }]),
  ])
  return [...own, ...unmet, ...one.nots, ...one.rivals]
}

function ofNumber(one: Case): Subschema[] {
  const { min, max, aboveMin, belowMax } = numberRange(one)
  return [
    ...(Number.isFinite(min) ? [{ [aboveMin ? 'maximum' : 'exclusiveMaximum']: min }] : []),
    ...(Number.isFinite(max) ? [{ [belowMax ? 'minimum' : 'exclusiveMinimum']: max }] : []),
  ]
}

function ofSize(one: Case): Subschema[] {
  const { min, max } = sizeRange(one)
  const word = SIZE_WORDS[one.type]
  return [
    ...(min > 0 ? [{ [`max${word}`]: min - 1 }] : []),
    ...(Number.isFinite(max) ? [{ [`min${word}`]: max + 1 }] : []),
  ]
}

function ofList(one: Case): Subschema[] {
  const positions = Array.from({ length: prefixLength(one) + 1 }, (_, at) => at)
  return [
    ...positions.flatMap((at) => withWrong(one, at)),
    ...stated<Subschema>(one, 'contains').map((not) => ({ items: { not } })),
  ]
}

function ofObject(one: Case, mayHave: (name: string) => boolean): Subschema[] {
  const names = [...declaredNames(one), 'other'].filter(mayHave)
  return [...[...requiredNames(one)].map(lacking), ...names.flatMap((name) => withWrong(one, name))]
}

function withWrong(one: Case, key: string | number): Subschema[] {
  const schemas = schemasAt(one, key)
  return schemas.length > 0 ? [having(key, notAll(schemas))] : []
}
