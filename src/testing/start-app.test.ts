import { startApp, withApp } from 'tenonkit/testing'
import { expect, test } from 'vitest'

const node = (script, ...args) => [process.execPath, '-e', script, ...args]

/** Is ready from its third call on. */
const APP = `let calls = 0
require('http')
  .createServer((_, res) => res.writeHead(++calls < 3 ? 503 : 200).end(process.env.WORD))
  .listen(process.env.PORT, process.env.HOST)`

const WRAPPER = `require('child_process').spawn(process.execPath, ['-e', process.argv[1]], { stdio: 'inherit' })`

test('waits until the app is ready, and stops what it has started even if the work throws', async () => {
  let address = ''
  const options = { command: node(WRAPPER, APP), ready: '/ready', env: { WORD: 'up' } }
  const work = withApp(options, async ({ url }) => {
    address = url
    const reply = await fetch(url)
    throw new Error(`${reply.status} ${await reply.text()}`)
  })
  await expect(work).rejects.toThrow('200 up')
  await expect(fetch(address)).rejects.toThrow('fetch failed')
})

test.each([
  [
    { command: node('console.error("No database"); process.exit(3)') },
    /exit code 3.*Its output:\nNo database/s,
  ],
  [{ command: ['no-such-program'] }, /could not be started.*ENOENT/],
  [{ command: node('setInterval(() => {}, 1000)'), timeoutMs: 50 }, /not ready within 50 ms.*PORT/],
  [{ command: 'node app.js' }, /needs a command such as/],
])('says why an app did not start: %#', async (options, message) => {
  await expect(startApp(options)).rejects.toThrow(message)
})
