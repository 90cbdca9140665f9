import { invalidOption } from '../../common/error.js'
import type { Channel } from '../../wire/call/call-route.js'

/** A running API, and the credentials with which every tool calls it. */
export interface RemoteApi {
  readonly url: string
  /** Each as `Name: value`. */
  readonly header?: readonly string[]
  /** Each as `name=value`, for a key that goes in the query. */
  readonly query?: readonly string[]
  /** Sent as a bearer token, unless `header` has an `Authorization`. */
  readonly token?: string | undefined
}

/** A channel to a running API. Error messages omit the values, which may be secrets. */
export function remoteChannel({
  url,
  header = [],
  query = [],
  token,
}: RemoteApi): Channel & { readonly headers: Headers } {
  if (!/^https?:\/\/[^?#@]+$/i.test(url) || !URL.canParse(url)) {
    throw invalidOption(
      '--url must be like https://api.example.com/v1, with no query or user name.',
    )
  }
  const headers = new Headers()
  const lines = token ? [`authorization: Bearer ${token}`, ...header] : header
  for (const line of lines) {
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~]*)$/.exec(line.trim()) ?? []
    if (!name)
      throw invalidOption('A header must be like "X-Api-Key: value", in ASCII and on one line.')
    headers.set(name, value ?? '')
  }
  const fixed = query.map((pair) => {
    const [, name, value = ''] = /^([^=]+)=(.*)$/.exec(pair) ?? []
    if (!name) throw invalidOption('--query must be like name=value.')
    return [name, value] as const
  })

  return {
    baseUrl: url,
    headers,
    // A redirect could carry the credentials to another host.
    init: { redirect: 'manual' },
    fetch(address, init) {
      const target = new URL(address)
      for (const [name, value] of fixed) {
        // Changing `searchParams` re-encodes the whole query, so do it only when necessary.
        if (target.searchParams.has(name)) target.searchParams.delete(name)
        target.search += `${target.search && '&'}${new URLSearchParams([[name, value]])}`
      }
      return fetch(target, init)
    },
  }
}
