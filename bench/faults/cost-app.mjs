// A transaction, with more and more of the guarantees around it.
import { sql } from 'kysely'
import { defineContract, route } from 'tenonkit'
import { createEvents, openDatabase, transactional } from 'tenonkit/db'
import { serve } from 'tenonkit/node'
import { policies } from 'tenonkit/policies'
import { base, createServer } from 'tenonkit/server'
import { memoryStore } from 'tenonkit/stores'
import { z } from 'zod'

const { VARIANT: variant, WORK: work } = process.env
const db = await openDatabase()
await sql`create table if not exists payments (id text primary key, cents integer)`.execute(db)
await sql`create table if not exists accounts (id integer primary key, cents bigint)`.execute(db)
for (let id = 0; id < 100; id++)
  await sql`insert into accounts values (${id}, 0) on conflict do nothing`.execute(db)
const events = variant === 'key and event' ? createEvents({ db }) : undefined
events?.on('paid', () => {})

const move = (trx, id, cents) =>
  trx
    .updateTable('accounts')
    .set((eb) => ({ cents: eb('cents', '+', cents) }))
    .where('id', '=', id)
    .execute()

const pay = route({
  method: 'POST',
  path: '/',
  idempotent: variant !== 'plain',
  body: z.object({ cents: z.int() }),
  responses: { 201: z.object({ id: z.string() }) },
})
const contract = defineContract({ routes: { pay } })
const server = createServer(contract, {
  context: () => ({ db }),
  // For an hour after `db` is first given, a shared store is also asked for keys from before.
  plugins: variant === 'plain' ? [] : [policies({ db, store: memoryStore() })],
  handlers: base()
    .use(transactional())
    .for(contract)
    .handle({
      async pay({ body, ctx }) {
        const id = crypto.randomUUID()
        await ctx.db.insertInto('payments').values({ id, cents: body.cents }).execute()
        if (work === 'transfer') {
          // The lower id first, so that two transfers cannot deadlock.
          const from = Math.floor(Math.random() * 50)
          await move(ctx.db, from, -body.cents)
          await move(ctx.db, from + 50, body.cents)
        }
        await events?.emit(ctx.db, 'paid', { id })
        return { status: 201, body: { id } }
      },
    }),
})
console.log(`Listening at ${(await serve(server, { port: 0 })).url}`)
