/** A user, as a `UserStore` keeps it. */
export interface Account<Profile = object> {
  readonly id: string
  /** In lower case. */
  readonly email: string
  /** True once an emailed link or a social provider has verified the address. */
  readonly emailVerified: boolean
  /** Argon2 or bcrypt. Null for an account that logs in only through a provider. */
  readonly passwordHash: string | null
  readonly roles: readonly string[]
  /** The output of the contract's `profile` schema at registration. */
  readonly profile: Profile
}

/** A user at a social provider. */
export interface Identity {
  readonly provider: string
  readonly subject: string
}

/** Stores accounts. Implement it over your own table, or use `sqlUsers`. */
export interface UserStore<Profile = object> {
  findById(id: string): Promise<Account<Profile> | undefined>
  findByEmail(email: string): Promise<Account<Profile> | undefined>
  /** Returns `undefined` if the email is taken. Of concurrent callers, only one may succeed. */
  create(account: Omit<Account<Profile>, 'id'>): Promise<Account<Profile> | undefined>
  /** Sets `emailVerified`. */
  verifyEmail(id: string): Promise<void>
  /** Atomically sets the hash if it is still `from`, and returns whether it did. */
  replacePassword(id: string, hashes: { from: string | null; to: string }): Promise<boolean>
  /** Needed for social login only. */
  findByIdentity?(identity: Identity): Promise<Account<Profile> | undefined>
  /** Needed for social login only. An identity that is linked already stays as it is. */
  link?(id: string, identity: Identity): Promise<void>
}

/** The built-in user stores, which the application can also write to. */
export interface Users<Profile = object> extends Required<UserStore<Profile>> {
  update(id: string, changes: Partial<Pick<Account<Profile>, 'roles' | 'profile'>>): Promise<void>
  /** Its sessions and tokens stop working at their next use. */
  remove(id: string): Promise<void>
}

/** Normalises an email address for storage and lookup. */
export function normalizeEmail(email: string): string {
  // Lower-casing anything but ASCII would let the Kelvin sign pass for a "k".
  return email.trim().replace(/[A-Z]+/g, (letters) => letters.toLowerCase())
}
