import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'

// The build replaces this module with the texts that it exports, so the package needs neither
// swagger-ui-dist nor a file system, and survives a user's bundler.

const require = createRequire(import.meta.url)
const read = (name: string): string =>
  readFileSync(require.resolve(`swagger-ui-dist/${name}`), 'utf8').replace(
    /\/[/*]# sourceMappingURL=.*$/,
    '',
  )

export const version: string = JSON.parse(read('package.json')).version
export const script: string = read('swagger-ui-bundle.js')
export const styles: string = read('swagger-ui.css')
export const oauthRedirectScript: string = read('oauth2-redirect.js')
export const licence: string = ['NOTICE', 'LICENSE', 'swagger-ui-bundle.js.LICENSE.txt']
  .map(read)
  .join('\n')
