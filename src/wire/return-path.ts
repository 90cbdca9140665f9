const HERE = 'https://here.invalid'

/** Where to go after logging in. Anyone can write the link, so only a path on this site is taken. */
export function returnPath(redirect: unknown, fallback = '/'): string {
  if (typeof redirect !== 'string' || !redirect.startsWith('/') || !URL.canParse(redirect, HERE)) {
    return fallback
  }
  const { origin, pathname, search, hash } = new URL(redirect, HERE)
  // `/.//host` is a path here, and once its dots are resolved it is another site.
  return origin === HERE && !pathname.startsWith('//') ? pathname + search + hash : fallback
}
