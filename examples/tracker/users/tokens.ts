import { createHash, randomBytes } from 'node:crypto'
import type { Database } from '../database/tables.js'
import type { User } from './routes.js'

export const newToken = (): string => randomBytes(32).toString('base64url')

/** Only this is stored, so a copy of the database lets nobody in. */
export const hashToken = (token: string): string => createHash('sha256').update(token).digest('hex')

export async function findUserByToken(db: Database, token: string): Promise<User | null> {
  const row = await db
    .selectFrom('users')
    .select(['id', 'name', 'role'])
    .where('tokenHash', '=', hashToken(token))
    .executeTakeFirst()
  return row ? { id: row.id, name: row.name, roles: [row.role] } : null
}
