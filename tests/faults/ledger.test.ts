import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { bundleScript } from '../support/bundle-script.js'
import { BACKENDS } from './deployment.js'
import { runWithFaults } from './run.js'

const script = bundleScript(fileURLToPath(new URL('ledger-app.ts', import.meta.url)), 'ledger')
const seed = Number(process.env.FAULT_SEED ?? 1)

test.concurrent.for(BACKENDS)('the ledger stays exact under faults on %s', async (backend) => {
  const report = await runWithFaults({ script, backend, payments: 600, faults: 12, seed })
  const found = Object.entries(report.wrong).filter(([, count]) => count !== 0)
  expect(found, `Seed ${seed}, after: ${report.struck.join(', ')}\n${report.log}`).toEqual([])
  // The faults did hit payments, and some of those had committed.
  expect(report.retries).toBeGreaterThan(12)
  expect(report.replays).toBeGreaterThan(0)
})
