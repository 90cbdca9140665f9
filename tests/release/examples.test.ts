import { spawn } from 'node:child_process'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject, onTestFinished, test } from 'vitest'
import { root } from '../support/repository.js'
import { attempt, run } from '../support/run.js'
import { end, printed } from '../support/services.js'
import { temporaryFolder, writeFiles } from '../support/temporary-folder.js'
import { bundle, CANARY, cleanEnv, compile } from './programs.js'

const [project, release] = [inject('project'), inject('release')]
const folder = join(project, 'programs')
const tool = (name: string) => join(root, 'node_modules/.bin', name)

for (const path of ['examples', 'tests/support/mcp-client.ts']) {
  cpSync(join(release, path), join(folder, path), { recursive: true })
}
// An example's test reads a published schema by its path, which must be today's.
cpSync(join(project, 'node_modules/tenonkit/schemas'), join(folder, 'schemas'), { recursive: true })

/** Starts an example until the test ends. Gives its address, and the line that announced it. */
async function start(name: string) {
  const { outfile } = await bundle(folder, `examples/${name}/main.ts`)
  const child = spawn(process.execPath, [outfile], { cwd: temporaryFolder(), env: cleanEnv })
  onTestFinished(() => end(child, 'SIGKILL'))
  const [line, url] = await printed(child, /(http:\/\/127\.0\.0\.1:\d+).*\n/)
  return { url, line }
}

test("the release's examples compile", async () => {
  expect(await compile(folder)).toEqual([expect.stringMatching(CANARY)])
})

test('their own tests pass', async () => {
  // The slow one imports the release's source, and so says nothing of the package.
  const settings = {
    include: ['examples/**/*.test.ts'],
    exclude: ['**/*.slow.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  }
  writeFiles(folder, {
    'vitest.config.mjs': `export default ${JSON.stringify({ test: settings })}`,
  })
  const reporters = ['--reporter=default', '--reporter=json', '--outputFile=report.json']
  const { code, stdout, stderr } = await attempt(
    folder,
    [tool('vitest'), 'run', ...reporters],
    cleanEnv,
  )
  expect(code, stdout + stderr).toBe(0)
  const report = JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'))
  expect(report.numPassedTests).toBe(31)
})

test('the tracker serves its web app and its docs, and signs a user up', async () => {
  await run(folder, [tool('vite'), 'build', 'examples/tracker/web'])
  const { url } = await start('tracker')
  expect(await (await fetch(url)).text()).toMatch(/src="\/assets\/.*\.js"/)
  expect(await (await fetch(`${url}/docs`)).text()).toContain('<title>Tracker</title>')
  const signUp = await fetch(`${url}/api/account/register`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'ada', email: 'ada@example.com', password: 'analytical engine' }),
  })
  expect(signUp.status).toBe(201)
})

test('the catalog serves a page', async () => {
  const { url } = await start('catalog')
  const page = await fetch(`${url}/sheets/dry`, { headers: { accept: 'text/html' } })
  expect(await page.text()).toContain('<h1>Dry cider</h1>')
})

test('the shop answers only to its token', async () => {
  const { url, line } = await start('modules')
  const headers = { authorization: /Bearer [\w-]+/.exec(line)?.[0] as string }
  expect((await fetch(`${url}/orders/1`)).status).toBe(401)
  const known = await fetch(`${url}/orders/1`, { headers })
  expect([known.status, await known.json()]).toEqual([
    404,
    expect.objectContaining({ code: 'ORDER_NOT_FOUND' }),
  ])
})

test("today's command generates the shop anew, and the result compiles", async () => {
  const copy = join(project, 'regenerated')
  cpSync(join(release, 'examples/modules'), copy, { recursive: true })
  await run(copy, [join(project, 'node_modules/.bin/tenon'), 'generate', '--force'])
  expect(await compile(copy)).toEqual([expect.stringMatching(CANARY)])
})
