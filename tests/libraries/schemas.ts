import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { scope, type } from 'arktype'
import * as v from 'valibot'
import { z } from 'zod'

// The same schemas in each library. `check` is called by each refinement, and may be async.

function zod(check) {
  const Tree = z.object({
    at: z.date(),
    get children() {
      return z.array(Tree)
    },
  })
  return {
    Query: z.object({
      page: z.number().default(1),
      on: z.boolean().optional(),
      code: z.string().optional(),
      ids: z.array(z.number()).optional(),
      since: z.date().optional(),
      big: z.bigint().optional(),
    }),
    Natives: z.object({
      at: z.date(),
      big: z.bigint(),
      text: z.string(),
      never: z.date().nullable(),
    }),
    Length: z.object({ size: z.string().transform((text) => text.length) }),
    Checked: z.object({ name: z.string().refine(check) }),
    Tree,
    Shape: z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('event'), value: z.date() }),
      z.object({ kind: z.literal('label'), value: z.string() }),
      z.object({ kind: z.literal('count'), value: z.number(), unit: z.string().optional() }),
    ]),
    Account: z.object({ id: z.number(), owners: z.array(z.object({ name: z.string() })) }),
    Counts: z.record(z.string(), z.number()),
    Upload: z.object({ file: z.file(), pages: z.number() }),
    Login: z.object({ password: z.string().min(20), pin: z.number(), role: z.enum(['a', 'b']) }),
  }
}

function valibot(check) {
  const Tree = v.object({ at: v.date(), children: v.array(v.lazy(() => Tree)) })
  const schemas = {
    Query: v.object({
      page: v.optional(v.number(), 1),
      on: v.optional(v.boolean()),
      code: v.optional(v.string()),
      ids: v.optional(v.array(v.number())),
      since: v.optional(v.date()),
      big: v.optional(v.bigint()),
    }),
    Natives: v.object({
      at: v.date(),
      big: v.bigint(),
      text: v.string(),
      never: v.nullable(v.date()),
    }),
    Length: v.object({
      size: v.pipe(
        v.string(),
        v.transform((text) => text.length),
      ),
    }),
    Checked: v.objectAsync({ name: v.pipeAsync(v.string(), v.checkAsync(check)) }),
    Tree,
    Shape: v.variant('kind', [
      v.object({ kind: v.literal('event'), value: v.date() }),
      v.object({ kind: v.literal('label'), value: v.string() }),
      v.object({ kind: v.literal('count'), value: v.number(), unit: v.optional(v.string()) }),
    ]),
    Account: v.object({ id: v.number(), owners: v.array(v.object({ name: v.string() })) }),
    Counts: v.record(v.string(), v.number()),
    Upload: v.object({ file: v.file(), pages: v.number() }),
    Login: v.object({
      password: v.pipe(v.string(), v.minLength(20)),
      pin: v.number(),
      role: v.picklist(['a', 'b']),
    }),
  }
  return Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [name, toStandardJsonSchema(schema)]),
  )
}

function arktype(check) {
  return {
    Query: type({
      page: 'number = 1',
      'on?': 'boolean',
      'code?': 'string',
      'ids?': 'number[]',
      'since?': 'Date',
      'big?': 'bigint',
    }),
    Natives: type({ at: 'Date', big: 'bigint', text: 'string', never: 'Date | null' }),
    Length: type({ size: type('string').pipe((text) => text.length) }),
    Checked: type({ name: type('string').narrow(check) }),
    Tree: scope({ Tree: { at: 'Date', children: 'Tree[]' } }).export().Tree,
    Shape: type({ kind: '"event"', value: 'Date' })
      .or({ kind: '"label"', value: 'string' })
      .or({ kind: '"count"', value: 'number', 'unit?': 'string' }),
    Account: type({ id: 'number', owners: type({ name: 'string' }).array() }),
    Counts: type('Record<string, number>'),
    Upload: type({ file: 'File', pages: 'number' }),
    Login: type({ password: 'string >= 20', pin: 'number', role: '"a" | "b"' }),
  }
}

export const libraries = [
  { name: 'Zod', build: zod, async: true },
  { name: 'Valibot', build: valibot, async: true },
  // ArkType has no asynchronous refinements.
  { name: 'ArkType', build: arktype, async: false },
]
