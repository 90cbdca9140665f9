import { dirname, relative, sep } from 'node:path'

/** A path as it is recorded and matched, which is the same on every system. */
export const portable = (path: string): string => path.replaceAll(sep, '/')

/** How the file `from` refers to the file `to`. */
export function linkBetween(from: string, to: string): string {
  const link = portable(relative(dirname(from), to))
  return link.startsWith('../') ? link : `./${link}`
}

/** How the module `from` imports the module `to`, in a way that every compiler resolves. */
export const specifierOf = (from: string, to: string): string =>
  linkBetween(from, to).replace(/\.([cm]?)[jt]sx?$/, '.$1js')
