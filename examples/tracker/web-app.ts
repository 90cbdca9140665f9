import { readFile } from 'node:fs/promises'
import type { ServerPlugin } from 'tenonkit/server'

const TYPES: Readonly<Record<string, string>> = {
  html: 'text/html; charset=utf-8',
  js: 'text/javascript; charset=utf-8',
  css: 'text/css; charset=utf-8',
  svg: 'image/svg+xml',
}

const POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

/** What Vite emits, and nothing that could lead out of its folder. */
const ASSET = /^\/(assets\/[\w-]+\.(js|css|svg))$/

/** Serves the built web app. Its router decides what any address outside the API means. */
export function webApp(folder: URL): ServerPlugin {
  return {
    name: 'web-app',
    onRequest({ incoming }, next) {
      const { method, path } = incoming
      if ((method !== 'GET' && method !== 'HEAD') || /^\/api(\/|$)/.test(path)) return next()
      const [, asset, extension = 'html'] = ASSET.exec(path) ?? []
      // A program that asks for an unknown address is better served by a 404.
      if (!asset && path !== '/' && !incoming.header('accept')?.includes('text/html')) return next()
      const headers = {
        'content-type': TYPES[extension] as string,
        // An asset's name holds a hash of its content.
        'cache-control': asset ? 'max-age=31536000, immutable' : 'no-cache',
        'content-security-policy': POLICY,
      }
      return readFile(new URL(asset ?? 'index.html', folder), 'utf8').then(
        (body) => ({ status: 200, headers, body }),
        () => next(),
      )
    },
  }
}
