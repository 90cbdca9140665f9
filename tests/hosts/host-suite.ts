import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { type Probe, probe, type Target } from '../wire/probe.js'
import { wireSuite } from '../wire/suite.js'
import { hostRows } from './host-rows.js'

/** A way in which a host keeps rows from holding. docs/hosts.md states each one. */
export interface Limit {
  readonly name: string
  /** The titles of the rows. They still run, and must fail: a limit that is gone is noticed. */
  readonly rows: readonly string[]
  /** Checks what happens in their place. */
  instead(tools: Probe): Promise<void>
}

/** The portable suite, on a host that `start` brings up with `./app.ts` on it. */
export function hostSuite(
  host: string,
  start: () => Promise<Target & { close?(): unknown }>,
  limits: readonly Limit[] = [],
) {
  describe(host, () => {
    let target: Awaited<ReturnType<typeof start>>
    beforeAll(async () => {
      target = await start()
    })
    afterAll(() => target?.close?.())

    const limited = limits.flatMap(({ rows }) => rows)
    beforeEach(({ task }) => {
      if (limited.includes(task.name)) Object.assign(task, { fails: true })
    })

    const tools = probe(() => target)
    wireSuite('the wire', async () => ({ url: target.url }))
    describe('the host', () => hostRows(tools))
    for (const { name, rows, instead } of limits) {
      test(`limit: ${name}`, ({ task }) => {
        expect(titlesUnder(task.suite)).toEqual(expect.arrayContaining([...rows]))
        return instead(tools)
      })
    }
  })
}

const titlesUnder = (task): string[] => task.tasks?.flatMap(titlesUnder) ?? [task.name]
