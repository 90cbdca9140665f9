import { checkOptionNames, invalidOption } from '../../common/error.js'
import { digest } from '../../stores/digest.js'
import type { Store } from '../../stores/store.js'
import { checkPositive, checkStore } from '../check-options.js'
import type { TokenAuthenticator } from '../jwt/jwt.js'
import { randomToken, sameDigest } from '../secrets.js'
import { type Actor, type AuthUser, toAuthUser } from '../user.js'

/** Options of `createApiKeys`. */
export interface ApiKeysOptions {
  /** Must be persistent: keys are stored nowhere else. */
  readonly store: Store
  /** Starts every key, so that a secret scanner can recognise one. Defaults to `key`. */
  readonly prefix?: string
}

/** A key's metadata, without its secret. */
export interface ApiKey {
  readonly id: string
  readonly name: string
  readonly roles: readonly string[]
  readonly permissions: readonly string[]
  readonly createdAt: Date
  readonly expiresAt: Date | null
}

/** Makes, lists, checks and revokes API keys. */
export interface ApiKeys {
  /** Returns the key's owner, with the key's own roles and permissions, and `claims.keyId`. */
  readonly authenticate: TokenAuthenticator
  /** Makes a key that acts as this principal. `key` is stored only as a hash: show it now. */
  create(
    owner: Actor,
    options?: { readonly name?: string; readonly ttlMs?: number },
  ): Promise<ApiKey & { readonly key: string }>
  list(ownerId: string | number): Promise<ApiKey[]>
  /** Returns whether this owner had such a key. */
  revoke(ownerId: string | number, keyId: string): Promise<boolean>
  revokeAll(ownerId: string | number): Promise<void>
}

/** An `ApiKey` as the store holds it, with times in milliseconds since 1970. */
interface Listed extends Omit<ApiKey, 'createdAt' | 'expiresAt'> {
  readonly createdAt: number
  readonly expiresAt: number | null
}

const toApiKey = ({ createdAt, expiresAt, ...rest }: Listed): ApiKey => ({
  ...rest,
  createdAt: new Date(createdAt),
  expiresAt: expiresAt === null ? null : new Date(expiresAt),
})

interface Stored {
  readonly hash: string
  readonly user: AuthUser
}

/** API keys that users create and revoke, valid on every instance. */
export function createApiKeys(options: ApiKeysOptions): ApiKeys {
  checkOptionNames('createApiKeys()', options, ['store', 'prefix'])
  const { store, prefix = 'key' } = options
  checkStore('createApiKeys()', store)
  if (!/^\w+$/.test(prefix)) {
    throw invalidOption(`The key prefix "${prefix}" is not usable. Use letters, digits and "_".`)
  }
  const format = new RegExp(`^${prefix}_([\\da-f]{32})_[\\w-]{43}$`)
  const recordKey = (id: string): string => `api-key:${prefix}:id:${id}`
  const listKey = (ownerId: string | number): string => `api-key:${prefix}:owner:${ownerId}`
  const live = (keys: Listed[] = []): Listed[] =>
    keys.filter(({ expiresAt }) => expiresAt === null || expiresAt > Date.now())
  const list: ApiKeys['list'] = async (ownerId) =>
    live(await store.get(listKey(ownerId))).map(toApiKey)

  // A key is listed before it is stored and unlisted after deletion, so no valid key is hidden.
  async function remove(ownerId: string | number, ids: readonly string[]): Promise<void> {
    await Promise.all(ids.map((id) => store.delete(recordKey(id))))
    await store.update<Listed[]>(listKey(ownerId), (keys) => {
      const left = live(keys).filter(({ id }) => !ids.includes(id))
      return left.length > 0 ? left : undefined
    })
  }

  return {
    list,
    async authenticate(key) {
      const id = format.exec(key)?.[1]
      const stored = id && (await store.get<Stored>(recordKey(id)))
      return stored && sameDigest(stored.hash, await digest(key)) ? stored.user : null
    },
    async create(owner, settings = {}) {
      checkOptionNames('An API key', settings, ['name', 'ttlMs'])
      const { name = '', ttlMs } = settings
      if (ttlMs !== undefined) checkPositive('An API key', { ttlMs })
      const id = crypto.randomUUID().replaceAll('-', '')
      const key = `${prefix}_${id}_${randomToken()}`
      const user = toAuthUser(owner, { keyId: id })
      const { roles, permissions } = user
      const createdAt = Date.now()
      const expiresAt = ttlMs ? createdAt + ttlMs : null
      const listed = { id, name, roles, permissions, createdAt, expiresAt }
      await store.update<Listed[]>(listKey(user.id), (keys) => [...live(keys), listed])
      await store.set(recordKey(id), { hash: await digest(key), user }, { ttlMs })
      return { ...toApiKey(listed), key }
    },
    async revoke(ownerId, keyId) {
      const isOwn = (await list(ownerId)).some(({ id }) => id === keyId)
      if (isOwn) await remove(ownerId, [keyId])
      return isOwn
    },
    async revokeAll(ownerId) {
      const ids = (await list(ownerId)).map(({ id }) => id)
      await remove(ownerId, ids)
    },
  }
}
