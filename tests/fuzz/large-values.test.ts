import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { z as z4 } from 'zod'
import { z as z3 } from 'zod/v3'
import { runOnUntrusted } from '../../src/schema/untrusted/run-on-untrusted.js'

// A large value is given to a twin of its Zod schema, which must judge it as the schema does.

const range = (length: number, make = (at: number): unknown => at) =>
  Array.from({ length }, (_, at) => make(at))
const numbers = () => range(1200)
const keyed = (make?) => Object.fromEntries(range(1200, make).map((value, at) => [`k${at}`, value]))

function everyKind(z, wait) {
  const doubled = z.number().transform((n) => wait(2 * n))
  const checked = z.number().refine((n) => wait(n >= 0))
  const Tree = z.object({ n: z.array(checked), next: z.lazy(() => Tree.optional()) })
  return z
    .object({
      list: z.array(doubled).min(1200).max(1200).readonly(),
      objects: z.array(z.object({ a: checked, b: z.string().default('b') })),
      record: z.record(z.string().toUpperCase(), doubled),
      rest: z.object({ k5: z.number(), absent: z.string().optional() }).catchall(doubled),
      tuple: z.tuple([checked, doubled]).rest(z.number().transform(String)),
      union: z.union([z.array(z.string()), z.array(doubled)]),
      tagged: z.discriminatedUnion('kind', [
        z.object({ kind: z.literal('a') }),
        z.object({ kind: z.literal('b'), list: z.array(checked) }).strict(),
      ]),
      both: z.intersection(z.object({ a: z.array(checked) }), z.object({ b: z.array(checked) })),
      caught: z.array(z.string()).catch([]),
      piped: z.preprocess((text) => `${text}`.split(',').map(Number), z.array(checked)),
      tree: Tree.nullable(),
      sum: z.array(z.number()).refine((list) => list.reduce((a, b) => a + b) === 719_400),
    })
    .refine(({ list, objects }) => list.length === objects.length)
}

const sound = () => ({
  list: numbers(),
  objects: range(1200, (a) => ({ a, extra: 1 })),
  record: keyed(),
  rest: keyed(),
  tuple: numbers(),
  union: numbers(),
  tagged: { kind: 'b', list: numbers() },
  both: { a: numbers(), b: numbers() },
  caught: numbers(),
  piped: numbers().join(),
  tree: { n: numbers(), next: { n: numbers() } },
  sum: numbers(),
})

/** Puts a value at a place that the steps choose. */
function damage(value, [step, ...steps], replacement): void {
  const keys = Object.keys(value)
  const key = keys[step % keys.length]
  if (steps.length > 0 && typeof value[key] === 'object') damage(value[key], steps, replacement)
  else value[key] = replacement
}

describe.each([
  ['Zod', z4],
  ['Zod 3', z3],
])('a large value for %s', (_, z) => {
  test.each([
    ['at once', (result) => result],
    ['later', async (result) => result],
  ])('has the verdict and the output of a plain run, where code answers %s', async (_, wait) => {
    const schema = everyKind(z, wait)
    const { data } = await schema.safeParseAsync(sound())
    expect(await runOnUntrusted(schema, sound())).toEqual({ value: data })

    const steps = fc.array(fc.nat(5000), { minLength: 2, maxLength: 4 })
    await fc.assert(
      fc.asyncProperty(steps, fc.constantFrom(-1, 1, 'a', null), async (path, replacement) => {
        const value = sound()
        damage(value, path, replacement)
        const [plain, paced] = [
          await schema.safeParseAsync(value),
          await runOnUntrusted(schema, value),
        ]
        expect(paced.value).toStrictEqual(plain.data)
        const paths = plain.error?.issues.map(({ path }) => path) ?? []
        expect(paths).toEqual(expect.arrayContaining(paced.issues?.map(({ path }) => path) ?? []))
      }),
      { seed: 1, numRuns: 40, endOnFailure: true },
    )
  })
})
