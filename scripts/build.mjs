import { execSync } from 'node:child_process'
import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { notices } from './notices.mjs'

const dist = new URL('../dist/', import.meta.url)
const write = (path, text) => writeFileSync(new URL(path, dist), text)

rmSync(dist, { recursive: true, force: true })
execSync('tsc -p tsconfig.build.json', { stdio: 'inherit' })
write('../THIRD-PARTY-NOTICES.md', notices(await embedSwaggerUi(), embedHandlebars()))

/** Replaces the module that reads swagger-ui-dist, a dev dependency, with what it has read. */
async function embedSwaggerUi() {
  const texts = await import(new URL('surfaces/docs/swagger-ui.js', dist))
  const lines = Object.entries(texts).map(
    ([name, text]) => `export const ${name} = ${JSON.stringify(text)}\n`,
  )
  const credit = `/*! Swagger UI ${texts.version}, Apache-2.0. See swagger-ui.LICENSE.txt. */\n`
  write('surfaces/docs/swagger-ui.js', credit + lines.join(''))
  write('surfaces/docs/swagger-ui.LICENSE.txt', texts.licence)
  return texts
}

/** Replaces the module that imports handlebars, a dev dependency. The copy begins with its licence. */
function embedHandlebars() {
  const code = readFileSync(new URL(import.meta.resolve('handlebars/dist/handlebars.js')), 'utf8')
  write('codegen/handlebars.cjs', code)
  write('codegen/handlebars.js', "export { default as Handlebars } from './handlebars.cjs'\n")
  return code
}
