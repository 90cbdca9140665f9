import type { Contract } from '../contract/contract.js'
import type { Caching } from '../contract/policies.js'
import type { Route } from '../contract/route.js'
import { shapeOf } from '../schema/shape.js'
import type { Exchange } from '../server/exchange.js'
import type { Interceptor } from '../server/steps.js'
import type { Outgoing } from '../server/transport.js'
import { digest } from '../stores/digest.js'
import { FieldShape } from '../wire/field-shape.js'
import { headerFields } from '../wire/field-sources.js'
import { writeJson } from '../wire/json.js'
import { fillTags, versionOf } from './cache-tags.js'
import type { Enforcer } from './enforcer.js'
import { targetOf } from './fingerprint.js'
import { fromStored, type StoredReply, toStored } from './stored-reply.js'

/** Keeps a route's 200 replies in the store. While the store is down, the handler answers. */
export function keepReplies(route: Route, contract: Contract, enforcer: Enforcer): Interceptor {
  const { ttlMs, tags = [], shared = false, vary = [] }: Caching = Object(route.cache)
  const { store, warn } = enforcer
  const declared = route.headers && new FieldShape(shapeOf(route.headers, 'input') ?? {})
  const varies = ['accept', ...vary, ...(route.cookies ? ['cookie'] : [])].map(lowerCase)
  const credentials = credentialHeaders(contract)
  const known = new Set([...varies, ...Array.from(declared?.names ?? [], lowerCase)])

  /** Whom a reply is for. All of a principal counts: the same id may act for another tenant. */
  function audienceOf({ user, header }: Exchange): unknown {
    if (shared) return user && [user.roles, user.permissions]
    return user
      ? [user.id, user.roles, user.permissions, user]
      : { anonymous: credentials.map(header) }
  }

  async function keyOf(exchange: Exchange): Promise<string> {
    const { incoming } = exchange
    // Host names may stand for tenants. Ports differ between the instances of one machine.
    const hostname = incoming.origin.replace(/^\w+:\/\/|:\d+$/g, '')
    const request = [hostname, incoming.basePath, targetOf(exchange), varies.map(exchange.header)]
    const fields = declared && headerFields(incoming, declared)
    const versions = await Promise.all(fillTags(tags, exchange).map((tag) => versionOf(store, tag)))
    const parts = [contract.info.version, request, fields, audienceOf(exchange), versions]
    return `cache:${await digest(writeJson(parts))}`
  }

  /** A handler has the last word, through the headers that any cache would obey. */
  function mayKeep({ status, headers }: Outgoing, { user }: Exchange): boolean {
    const forbidden = user && !shared ? /no-store/i : /no-store|private/i
    const named = `${headers.vary ?? ''}`.toLowerCase().match(/[^\s,]+/g) ?? []
    return (
      status === 200 &&
      !headers['set-cookie']?.length &&
      !forbidden.test(`${headers['cache-control']}`) &&
      named.every((name) => known.has(name))
    )
  }

  const bypass = (error: unknown): undefined => void warn(error, 'The cache is being bypassed')

  return async (exchange, next) => {
    const found = await keyOf(exchange)
      .then(async (key) => ({ key, reply: await store.get<StoredReply>(key) }))
      .catch(bypass)
    if (found?.reply) return fromStored(found.reply, { 'cache-status': 'tenon; hit' })
    const outgoing = await next()
    if (found && mayKeep(outgoing, exchange)) {
      await toStored(outgoing)
        .then((reply) => reply && store.set(found.key, reply, { ttlMs }))
        .catch(bypass)
    }
    return outgoing
  }
}

/** Where there is no user, a handler or `context` may still read these for itself. */
function credentialHeaders({ security }: Contract): string[] {
  const keys = Object.values(security).flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'header' ? scheme.name : [],
  )
  return ['authorization', 'cookie', 'x-api-key', ...keys]
}

const lowerCase = (name: string): string => name.toLowerCase()
