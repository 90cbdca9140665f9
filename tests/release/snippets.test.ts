import { once } from 'node:events'
import { mkdirSync, readdirSync, readFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { expect, inject, onTestFinished, test } from 'vitest'
import { attempt } from '../support/run.js'
import { BORROWED_TYPES, writeSnippets } from '../support/snippets.js'
import { temporaryFolder } from '../support/temporary-folder.js'
import { bundle, CANARY, cleanEnv, compile, readReleased } from './programs.js'

/** Whether code waits for something as it loads. If not, it only defines things, and calls no one. */
const waits = (code: string) => /^(?![\s/]).*\bawait\b/m.test(code)

/** What keeps a snippet from running, by its code and that of the snippets that it imports. */
const OBSTACLES: Record<string, (code: string) => boolean> = {
  'takes something as given': (code) => /^declare /m.test(code),
  // The address of a `Request` is for `server.fetch`, which uses no network.
  'calls a host': (code) =>
    waits(code) && /(?<!new Request\()['`](https?|wss?|redis|postgres):\/\//.test(code),
  'needs a browser': (code) =>
    waits(code) && /\bstartViews\(|\.actions\.\w+\(|baseUrl: ''/.test(code),
  "reads the reader's files": (code) => /\b(loadOpenApi|build)\(/.test(code),
}

const folder = join(inject('project'), 'snippets')
const pages = [
  'README.md',
  ...readdirSync(join(inject('release'), 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const files = writeSnippets(
  folder,
  Object.fromEntries(pages.map((page) => [page, readReleased(page)])),
)

// `migrate` looks for this folder of the reader's.
for (const file of files) mkdirSync(join(folder, dirname(file), 'migrations'), { recursive: true })

const runnable: { file: string; outfile: string }[] = []
for (const file of files) {
  const { outfile, sources } = await bundle(folder, file)
  const code = sources.map((source) => readFileSync(join(folder, source), 'utf8')).join('\n')
  if (!Object.values(OBSTACLES).some((applies) => applies(code))) runnable.push({ file, outfile })
}

const execute = (file: string) =>
  attempt(dirname(file), [process.execPath, join(import.meta.dirname, 'run-snippet.mjs'), file], {
    ...cleanEnv,
    JWT_SECRET: 'a secret of more than thirty-two characters',
  })

test("the release's snippets compile", async () => {
  expect(files).toHaveLength(125)
  const errors = await compile(folder, { moduleDetection: 'force', paths: BORROWED_TYPES })
  // Each error names its page, and the line within that page.
  expect(errors).toEqual([expect.stringMatching(CANARY)])
})

test('most of them are run', () => {
  expect(runnable.length).toBeGreaterThanOrEqual(82)
})

test.each(runnable)('$file runs', async ({ outfile }) => {
  const { code, stderr } = await execute(outfile)
  expect(code, stderr).toBe(0)
})

test('a snippet fails if it throws, or calls a server that it did not start', async () => {
  let connections = 0
  const other = createServer((_, response) => response.end()).listen(0, '127.0.0.1')
  other.on('connection', () => connections++)
  onTestFinished(() => void other.close())
  await once(other, 'listening')
  const made = temporaryFolder({
    'throws.mjs': "Promise.reject(new Error('Broken.'))",
    'calls.mjs': `await fetch('http://127.0.0.1:${other.address().port}').catch(() => {})`,
  })
  for (const [file, said] of [
    ['throws.mjs', 'Broken.'],
    ['calls.mjs', 'did not start'],
  ]) {
    expect(await execute(join(made, file))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(said),
    })
  }
  expect(connections).toBe(0)
})
