import type { Account, Identity, Users } from './user-store.js'

/** An in-memory user store, for tests and prototypes. */
export function memoryUsers<Profile = object>(): Users<Profile> {
  const accounts = new Map<string | undefined, Account<Profile>>()
  const idsByEmail = new Map<string, string>()
  const idsByIdentity = new Map<string, string>()
  const keyOf = ({ provider, subject }: Identity): string => JSON.stringify([provider, subject])
  const read = async (id: string | undefined) => structuredClone(accounts.get(id))

  return {
    findById: read,
    findByEmail: (email) => read(idsByEmail.get(email)),
    findByIdentity: (identity) => read(idsByIdentity.get(keyOf(identity))),
    async create(account) {
      if (idsByEmail.has(account.email)) return undefined
      const id = crypto.randomUUID()
      accounts.set(id, structuredClone({ ...account, id }))
      idsByEmail.set(account.email, id)
      return read(id)
    },
    async update(id, changes) {
      const account = accounts.get(id)
      if (!account) return
      const { roles = account.roles, profile = account.profile } = structuredClone(changes)
      accounts.set(id, { ...account, roles, profile })
    },
    async verifyEmail(id) {
      const account = accounts.get(id)
      if (account) accounts.set(id, { ...account, emailVerified: true })
    },
    async remove(id) {
      accounts.delete(id)
      for (const ids of [idsByEmail, idsByIdentity]) {
        for (const [key, owner] of ids) if (owner === id) ids.delete(key)
      }
    },
    async replacePassword(id, { from, to }) {
      const account = accounts.get(id)
      if (!account || account.passwordHash !== from) return false
      accounts.set(id, { ...account, passwordHash: to })
      return true
    },
    async link(id, identity) {
      if (!idsByIdentity.has(keyOf(identity))) idsByIdentity.set(keyOf(identity), id)
    },
  }
}
