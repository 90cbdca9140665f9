import { checkOptionNames, TenonError } from '../../common/error.js'
import type { AnyContract } from '../../contract/contract.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Server } from '../../server/server.js'
import { buildPath } from '../../wire/fields/write-path.js'
import { decodePercent } from '../../wire/untrusted-text.js'
import type { Page } from './page.js'
import { servedViews } from './served-views.js'

/** One file of a static site. */
export interface StaticFile {
  /** Relative, with `/`, and never leading out of the folder: `products/lamp/index.html`. */
  readonly path: string
  readonly body: Uint8Array
}

/** Options of `renderStatic`. */
export interface RenderStaticOptions {
  /** Where the files will be served, if not at the root: `/shop`. */
  readonly basePath?: string
}

/**
 * Re-renders a server's static pages and fetches its `staticFiles`, without writing to disk.
 * Returns no files for a server without `views()`. Throws if any page or file fails.
 */
export async function renderStatic(
  server: Pick<Server<AnyContract>, 'respond'>,
  options: RenderStaticOptions = {},
): Promise<StaticFile[]> {
  checkOptionNames('renderStatic()', options, ['basePath'])
  const basePath = options.basePath?.replace(/\/$/, '') ?? ''
  if (!/^(\/[\w.~-]+)*$/.test(basePath)) {
    throw failed(`The basePath "${basePath}" is not a plain path. Give one such as /shop.`)
  }
  const served = servedViews.get(server)
  if (!served) return []
  served.revalidate()
  const pages = await Promise.all(served.pages.filter(({ mode }) => mode === 'static').map(pathsOf))
  const wanted = [
    ...[...new Set(pages.flat())].map((url) => ({
      url,
      file: `${url}/index.html`,
      accept: 'text/html',
    })),
    ...served.staticFiles.map((url) => ({ url, file: url, accept: '*/*' })),
  ]

  const files: StaticFile[] = []
  for (const { url, file, accept } of wanted) {
    const path = filePath(file)
    const request = new Request(`http://localhost${basePath}${url}`, { headers: { accept } })
    const response = await server.respond(request, { basePath })
    if (response.status !== 200) {
      throw failed(
        `${url} gave ${response.status}. Fix its loader or its page, or remove it from the list.`,
      )
    }
    files.push({ path, body: new Uint8Array(await response.arrayBuffer()) })
  }
  return files
}

const failed = (message: string): TenonError => new TenonError('STATIC_RENDER_FAILED', message)

async function pathsOf({ route, staticPaths }: Page): Promise<string[]> {
  if (!staticPaths && paramNames(parsePath(route.path)).length > 0) {
    throw failed(`The static page "${route.name}" has parameters. Give it "staticPaths".`)
  }
  return ((await staticPaths?.()) ?? [{}]).map((input) => buildPath(route, input as never))
}

/** Rejects unsafe names, because path parameters are user data and become file names here. */
function filePath(url: string): string {
  const names = url.split('/').filter(Boolean).map(decodePercent)
  const unsafe = names.find((name) => /^\.+$|[/\\:\p{Cc}]/u.test(name))
  if (unsafe === undefined && url.startsWith('/')) return names.join('/')
  throw failed(`${url} cannot be the name of a file. Give a path with no "..", ":", "\\" or "%2F".`)
}
