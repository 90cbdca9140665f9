// Prints the readiness of a SQLite file before and after filling it. Run it under `ulimit -f`.
import { sql } from 'kysely'
import { openDatabase } from 'tenonkit/db'
import { readiness } from '../support/readiness.js'

const db = await openDatabase({ url: 'file:app.db' })
const { state } = readiness(db)
await sql`create table t (a)`.execute(db)
const before = await state()
const insert = () => sql`insert into t values (zeroblob(20000))`.execute(db).catch(() => false)
for (let n = 0; n < 500 && (await insert()); n++);
console.log(before, await state())
