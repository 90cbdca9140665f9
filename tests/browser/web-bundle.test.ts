import { join, relative, sep } from 'node:path'
import { build } from 'vite'
import { expect, test } from 'vitest'
import { root } from '../support/repository.js'

/** The files that leave code in the web app's bundle. `extra` is added to its entry. */
async function bundled(extra = '') {
  const { output } = await build({
    root: join(root, 'examples/tracker/web'),
    logLevel: 'silent',
    build: { write: false, minify: false },
    plugins: [
      { name: 'extra', transform: (code, id) => (id.endsWith('/main.tsx') ? code + extra : null) },
    ],
  })
  return output
    .flatMap((chunk) => Object.entries(chunk.modules ?? {}))
    .filter(([id, { renderedLength }]) => renderedLength > 0 && !/^\0(vite|rolldown)/.test(id))
    .map(([id]) => relative(root, id).replaceAll(sep, '/'))
}

/** A list of what may be there, so that a new folder of server code is refused without being named. */
const FOR_BROWSERS = [
  /^src\/(common|schema|contract|wire|client|query|auth\/contract)\//,
  /^examples\/tracker\/(web\/|contract\.ts|fields\.ts|\w+\/routes\.ts)/,
  /^node_modules\/(@tanstack|react|react-dom|scheduler|use-sync-external-store|zod|eventsource-parser)\//,
]

const foreign = (files: string[]) =>
  files.filter((file) => !FOR_BROWSERS.some((pattern) => pattern.test(file)))

test('no server code reaches the browser', async () => {
  const files = await bundled()
  expect(files).toContain('examples/tracker/issues/routes.ts')
  expect(files).toContain('src/query/create-queries.ts')
  expect(foreign(files)).toEqual([])
})

test('an import of a handler would be noticed', async () => {
  const files = await bundled("\nimport { users } from '../users/handlers.js'\nconsole.log(users)")
  expect(foreign(files)).toContain('examples/tracker/users/handlers.ts')
})
