import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { type } from 'arktype'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { temporaryFolder } from '../../tests/support/temporary-folder.js'
import { loadEnv } from './index.js'

const failureOf = (schema, env) => loadEnv(schema, { env, files: [] }).catch((error) => error)

test('the environment wins over .env.local, and that over .env', async () => {
  const folder = temporaryFolder({ '.env.local': 'A=local\nB=local', '.env': 'A=x\nB=x\nC=x\nD=x' })
  const files = ['.env.local', 'absent', '.', '.env'].map((name) => join(folder, name))
  const env = { A: 'real' }
  const schema = z.strictObject({ A: z.string(), B: z.string(), C: z.string() })
  expect(await loadEnv(schema, { env, files })).toEqual({ A: 'real', B: 'local', C: 'x' })
  expect(env).toHaveProperty('D', 'x')
})

test("text is read by the schema's shape, and an empty value is no value", async () => {
  const schema = z.object({
    PORT: z.int(),
    DEBUG: z.boolean(),
    CODE: z.string(),
    IDS: z.array(z.int()),
    URL: z.url().optional(),
    LEVEL: z.string().default('info'),
  })
  const env = { PORT: '80', DEBUG: 'false', CODE: '007', IDS: '1, 2', URL: '', LEVEL: '' }
  expect(await loadEnv(schema, { env, files: [] })).toEqual({
    PORT: 80,
    DEBUG: false,
    CODE: '007',
    IDS: [1, 2],
    LEVEL: 'info',
  })
})

test.each(['utf8', 'utf16le'])(
  'a file in %s with a byte-order mark and CRLF is read',
  async (encoding) => {
    const file = join(temporaryFolder(), '.env')
    writeFileSync(
      file,
      '\ufeffA=1 # note\r\n  \r\n  # note\r\n# B=2\r\nexport C="x#\r\ny"\r\n  D = é=f\r\n# end',
      encoding,
    )
    const env = {}
    await loadEnv(z.object({}), { env, files: [file] })
    expect(env).toEqual({ A: '1', C: 'x#\ny', D: 'é=f' })
  },
)

test('a file in a legacy code page is refused, not misread', async () => {
  const file = join(temporaryFolder(), '.env')
  writeFileSync(file, 'NAME=Zoë', 'latin1')
  await expect(loadEnv(z.object({}), { env: {}, files: [file] })).rejects.toThrow('is not UTF-8')
})

test.each([
  ['Zod', z.object({ PORT: z.int(), KEY: z.string().min(32), MODE: z.enum(['a']), GONE: z.url() })],
  ['ArkType', type({ PORT: 'number', KEY: 'string >= 32', MODE: "'a'", GONE: 'string' })],
  [
    'Valibot',
    v.object({
      PORT: v.number(),
      KEY: v.pipe(v.string(), v.url()),
      MODE: v.picklist(['a']),
      GONE: v.string(),
    }),
  ],
])('with %s, every bad variable is named and no value is shown', async (_, schema) => {
  const { code, message } = await failureOf(schema, {
    PORT: 'hunter1',
    KEY: 'hunter2',
    MODE: 'hunter3',
  })
  expect(code).toBe('INVALID_ENV')
  for (const line of ['PORT: ', 'KEY: ', 'MODE: ', 'GONE: Not set']) expect(message).toContain(line)
  expect(message).not.toContain('hunter')
})

test("the application's own messages and errors give no value away either", async () => {
  const quoting = z.string().refine(() => false, { error: ({ input }) => `${input} is weak` })
  const throwing = z.string().transform((text) => JSON.parse(text))
  for (const KEY of [quoting, throwing]) {
    const error = await failureOf(z.object({ KEY }), { KEY: 'hunter2' })
    expect([error.code, error.cause, error.stack.includes('hunter2')]).toEqual([
      'INVALID_ENV',
      undefined,
      false,
    ])
  }
})
