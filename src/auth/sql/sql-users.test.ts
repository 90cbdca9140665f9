import { memoryUsers } from 'tenonkit/auth/accounts'
import { sqlUsers } from 'tenonkit/auth/sql'
import { openDatabase } from 'tenonkit/db'
import { afterAll, describe } from 'vitest'
import { userStoreSuite } from '../../../tests/support/user-store-suite.js'

const db = await openDatabase({ url: ':memory:' })
afterAll(() => db.destroy())

describe('on SQLite', () => userStoreSuite(() => sqlUsers(db)))
describe('in memory', () => userStoreSuite(memoryUsers))
