import { authRules, type SecuritySchemes } from '../../contract/auth.js'
import type { Route } from '../../contract/route.js'
import { shapeOf } from '../../schema/shape.js'
import { FieldShape } from '../../wire/fields/field-shape.js'
import type { Hello } from '../../wire/socket/packets.js'
import type { Incoming } from '../transport.js'

/**
 * The headers that a hello may supply: those that the contract names. A proxy never sees a hello, so
 * any other could pass for one that only the proxy may set, such as `X-Forwarded-For`.
 */
export function helloHeaders(route: Route, security: SecuritySchemes): string[] {
  const keys = (authRules(route.auth)?.alternatives.flat() ?? []).flatMap(({ scheme }) => {
    const declared = security[scheme]
    return declared?.type === 'apiKey' && declared.in === 'header' ? declared.name : []
  })
  const fields = new FieldShape(shapeOf(route.headers, 'input') ?? {}).names
  return ['authorization', 'cookie', ...keys, ...fields].map((name) => name.toLowerCase())
}

/** The request that opened a socket, completed by the client's hello. */
export class Greeting implements Incoming {
  readonly method = 'GET'
  readonly upgradable = true
  readonly hasBody = false
  readonly path: string
  readonly basePath: string | undefined
  readonly query: string
  readonly origin: string
  readonly address: string | undefined
  readonly host: unknown
  /** The last id that the client saw in each room. */
  readonly cursors = new Map<string, string>()
  readonly #headers: Map<string, string>
  readonly #controller = new AbortController()

  /** It copies, as some runtimes close a request once it has become a socket. */
  constructor(incoming: Incoming) {
    this.path = incoming.path
    this.basePath = incoming.basePath
    this.query = incoming.query
    this.origin = incoming.origin
    this.address = incoming.address
    this.host = incoming.host
    this.#headers = new Map(incoming.headers())
  }

  /** Takes in a hello. A header that the request had already stays as it is. */
  complete(hello: unknown, allowed: readonly string[]): void {
    const { headers, cursors }: Hello = Object(hello)
    for (const [given, value] of textsOf(headers)) {
      const name = given.toLowerCase()
      const isFit = allowed.includes(name) && /^[\t\x20-\x7e\x80-\xff]*$/.test(value)
      if (isFit && !this.#headers.has(name)) this.#headers.set(name, value)
    }
    for (const [room, id] of textsOf(cursors)) this.cursors.set(room, id)
  }

  get signal(): AbortSignal {
    return this.#controller.signal
  }

  abort(): void {
    this.#controller.abort()
  }

  header(name: string): string | undefined {
    return this.#headers.get(name)
  }

  headers(): Iterable<[string, string]> {
    return this.#headers
  }

  async *chunks(): AsyncGenerator<Uint8Array> {}

  async read(): Promise<Uint8Array> {
    return new Uint8Array()
  }
}

function textsOf(record: unknown): [string, string][] {
  const entries = typeof record === 'object' ? Object.entries(record ?? {}) : []
  return entries.filter(([, value]) => typeof value === 'string')
}
