import { fileURLToPath } from 'node:url'

export default {
  // Otherwise Next answers a trailing slash with a redirect.
  skipTrailingSlashRedirect: true,
  distDir: 'dist',
  turbopack: { root: fileURLToPath(new URL('../../../..', import.meta.url)) },
}
