import { request } from 'node:http'
import { fileURLToPath } from 'node:url'
import { sql } from 'kysely'
import { openDatabase } from 'tenonkit/db'
import { describe, expect, test } from 'vitest'
import { bundleScript } from '../support/bundle-script.js'
import { staysPending } from '../support/gate.js'
import { printed } from '../support/services.js'
import { temporaryFolder } from '../support/temporary-folder.js'
import { startProcess } from './cluster/cluster.js'

const source = fileURLToPath(new URL('draining-app.ts', import.meta.url))
const script = bundleScript(source, 'draining-app')

describe.each(['serve', 'http', 'fastify'])('on %s, a SIGTERM', (HOST) => {
  /** A process whose handler has written in its transaction, and is waiting. */
  async function paying(DRAIN_MS: string) {
    const DATABASE_URL = `file:${temporaryFolder()}/app.db`
    const { child, url, exited } = await startProcess(script, { HOST, DRAIN_MS, DATABASE_URL })
    const call = request(`${url}/pay`, { method: 'POST', agent: false }).on('error', () => {})
    await Promise.all([printed(child, /written/), call.end()])
    async function payments(): Promise<number> {
      const db = await openDatabase({ url: DATABASE_URL })
      const { rows } = await sql`select * from payments`.execute(db).finally(() => db.destroy())
      return rows.length
    }
    const leave = () => Promise.all([printed(child, /left/), call.destroy()])
    return { child, exited, payments, leave }
  }

  test('waits for a handler whose caller has left', async () => {
    const { child, exited, payments, leave } = await paying('20000')
    await leave()
    await Promise.all([printed(child, /draining/), child.kill('SIGTERM')])
    expect(await staysPending(exited)).toBe(true)
    const warned = printed(child, /"pay" was abandoned.*\(request [\w-]+\)/)
    child.stdin.write('\n')
    await warned
    expect([await exited, await payments()]).toEqual([0, 1])
  })

  test('cuts it off in time, says so, and rolls it back', async () => {
    const { child, exited, payments, leave } = await paying('200')
    await leave()
    await Promise.all([printed(child, /cut off 1 running call: 1 of "pay"/), child.kill('SIGTERM')])
    expect([await exited, await payments()]).toEqual([0, 0])
  })

  test('cuts off a call whose caller still waits', async () => {
    const { child, exited, payments } = await paying('200')
    await Promise.all([printed(child, /cut off 1 running call/), child.kill('SIGTERM')])
    child.stdin.on('error', () => {}).write('\n')
    await exited
    expect(await payments()).toBe(0)
  })
})
