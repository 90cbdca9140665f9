import { TenonError } from '../../common/error.js'

type DatabaseTarget =
  | { readonly dialect: 'sqlite'; readonly path: string }
  | { readonly dialect: 'postgres'; readonly url: string }

/** Parses `postgres://…`, `file:…`, `sqlite:…`, `:memory:` or a path. Errors omit the URL. */
export function parseDatabaseUrl(url: string): DatabaseTarget {
  if (/^postgres(ql)?:\/\//i.test(url)) return { dialect: 'postgres', url }
  if (/^file:\/\/\//i.test(url)) {
    const path = decodeURIComponent(new URL(url).pathname).replace(/^\/(?=[a-z]:)/i, '')
    return { dialect: 'sqlite', path }
  }
  const [, path] = /^(?:file|sqlite):(?:\/\/)?(.+)$/i.exec(url) ?? []
  if (path) return { dialect: 'sqlite', path }
  // A mistyped URL must not become the name of a new, empty file.
  if (url === ':memory:' || /^([a-z]:)?[^:@=]+\.(db|sqlite3?)$/i.test(url)) {
    return { dialect: 'sqlite', path: url }
  }
  throw new TenonError(
    'INVALID_URL',
    'The database URL is not a PostgreSQL or SQLite URL. Write postgres://user:password@host/name or file:data/app.db.',
  )
}
