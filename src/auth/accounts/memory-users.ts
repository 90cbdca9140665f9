import type { Account, Identity, UserStore } from './user-store.js'

/** Accounts that last as long as the process, for tests and first steps. */
export function memoryUsers<Profile = object>(): Required<UserStore<Profile>> {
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
      const { emailVerified = account.emailVerified } = changes
      accounts.set(id, { ...account, roles, profile, emailVerified })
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
