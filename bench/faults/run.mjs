// What the guarantees cost, and the fault test at full size. Usage: run.mjs [cost|ledger] [seed]
import { connect } from 'node:net'
import { join } from 'node:path'
import { createJiti } from 'jiti'
import { interleave, machine, printTable } from '../support/figures.mjs'

const jiti = createJiti(import.meta.url)
const { BACKENDS, deploy } = await jiti.import('../../tests/faults/deployment.ts')
const { runWithFaults } = await jiti.import('../../tests/faults/run.ts')
const { bundleScript } = await jiti.import('../../tests/support/bundle-script.ts')

const VARIANTS = ['plain', 'key', 'key and event']
const CONNECTIONS = 16
const BODY = '{"cents":100}'
const [only, seed = '1'] = process.argv.slice(2)

/** Calls a second. It writes HTTP by hand, so that the callers take little of the processors. */
async function throughput({ url }, ms) {
  const until = performance.now() + ms
  let count = 0
  const caller = () =>
    new Promise((resolve, reject) => {
      const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', reject)
      const send = () =>
        socket.write(
          `POST / HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: ${BODY.length}\r\nIdempotency-Key: ${crypto.randomUUID()}\r\n\r\n${BODY}`,
        )
      socket.on('data', (reply) => {
        if (!reply.includes('HTTP/1.1 201')) return reject(new Error(`${reply}`))
        if (performance.now() > until) return resolve(socket.destroy())
        count++
        send()
      })
      send()
    })
  await Promise.all(Array.from({ length: CONNECTIONS }, caller))
  return (count * 1000) / ms
}

async function cost(backend, WORK) {
  const script = join(import.meta.dirname, 'cost-app.mjs')
  const deployment = await deploy(script, backend, { isRelayed: false, isDurable: true })
  try {
    const instances = []
    for (const VARIANT of VARIANTS) instances.push(await deployment.start({ VARIANT, WORK }))
    for (const instance of instances) await throughput(instance, 3000)
    const rates = await interleave(instances, 5, (instance) => throughput(instance, 2000))
    return [
      `${backend}, ${WORK}`,
      ...rates.map((rate) => `${Math.round(rate)} (${(rate / rates[0]).toFixed(2)})`),
    ]
  } finally {
    await deployment.stop()
  }
}

console.log(`${machine()}\n`)
if (only !== 'ledger') {
  const rows = []
  for (const backend of ['SQLite', 'PostgreSQL']) {
    for (const work of ['insert', 'transfer']) rows.push(await cost(backend, work))
  }
  printTable([['calls a second', ...VARIANTS], ...rows])
}
if (only !== 'cost') {
  const script = bundleScript(
    join(import.meta.dirname, '../../tests/faults/ledger-app.ts'),
    'ledger',
  )
  const rows = []
  for (const backend of BACKENDS) {
    const plan = { script, backend, payments: 10_000, faults: 100, seed: Number(seed) }
    const { wrong, retries, replays, repeatedJobs, log } = await runWithFaults(plan)
    const found = Object.entries(wrong).filter(([, count]) => count !== 0)
    rows.push([backend, retries, replays, repeatedJobs, found.join('; ') || 'nothing'])
    if (found.length > 0) console.error(log)
    process.exitCode ||= Number(found.length > 0)
  }
  printTable([
    ['10,000 payments, 100 faults', 'retries', 'replays', 'jobs run again', 'wrong'],
    ...rows,
  ])
}
