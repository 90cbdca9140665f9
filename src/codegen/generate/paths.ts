import { dirname, relative, sep } from 'node:path'

/** A path with forward slashes, so that it is the same on every system. */
export const portable = (path: string): string => path.replaceAll(sep, '/')

/** The relative path from the file `from` to the file `to`. */
export function linkBetween(from: string, to: string): string {
  const link = portable(relative(dirname(from), to))
  return link.startsWith('../') ? link : `./${link}`
}

/** The import specifier of `to` in the module `from`, in a form that every compiler resolves. */
export const specifierOf = (from: string, to: string): string =>
  linkBetween(from, to).replace(/\.([cm]?)[jt]sx?$/, '.$1js')
