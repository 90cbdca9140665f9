interface Cookie {
  readonly name: string
  readonly value: string
  readonly path: string
  readonly expires: number
}

/** The cookies of one browser for one site. Domains and `Secure` play no part in a test. */
export class CookieJar {
  #cookies: Cookie[] = []

  get(name: string): string | undefined {
    return this.#live().findLast((cookie) => cookie.name === name)?.value
  }

  set(name: string, value: string): void {
    this.#put({ name, value, path: '/', expires: Number.POSITIVE_INFINITY })
  }

  clear(): void {
    this.#cookies = []
  }

  /** A `fetch` that sends the cookies, and stores those that come back. */
  wrap(fetch: (request: Request) => Promise<Response>): (request: Request) => Promise<Response> {
    return async (request) => {
      const { pathname } = new URL(request.url)
      const own = request.headers.get('cookie')?.split(/; */) ?? []
      const kept = this.#live()
        .filter(({ path }) => `${pathname}/`.startsWith(path.replace(/\/?$/, '/')))
        .filter(({ name }) => !own.some((pair) => pair.startsWith(`${name}=`)))
        .sort((a, b) => b.path.length - a.path.length)
      const pairs = [...own, ...kept.map(({ name, value }) => `${name}=${value}`)]
      if (pairs.length > 0) request.headers.set('cookie', pairs.join('; '))

      const response = await fetch(request)
      for (const line of response.headers.getSetCookie()) this.#put(parse(line, pathname))
      return response
    }
  }

  #put(cookie: Cookie): void {
    const others = this.#cookies.filter(
      ({ name, path }) => name !== cookie.name || path !== cookie.path,
    )
    this.#cookies = [...others, cookie]
  }

  #live(): Cookie[] {
    return this.#cookies.filter(({ expires }) => expires > Date.now())
  }
}

/** Reads a `Set-Cookie` line as RFC 6265 says. */
function parse(line: string, requestPath: string): Cookie {
  const [[name, value] = ['', ''], ...rest] = line.split(';').map((piece): [string, string] => {
    const [key = '', ...values] = piece.split('=')
    return [key.trim(), values.join('=').trim()]
  })
  const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]))
  const maxAge = attributes.get('max-age') ?? ''
  const date = Date.parse(attributes.get('expires') ?? '')
  const stated = attributes.get('path')
  const lasting = Number.isNaN(date) ? Number.POSITIVE_INFINITY : date
  return {
    name,
    value,
    path: stated?.startsWith('/') ? stated : requestPath.replace(/\/[^/]*$/, '') || '/',
    expires: /^-?\d+$/.test(maxAge) ? Date.now() + 1000 * Number(maxAge) : lasting,
  }
}
