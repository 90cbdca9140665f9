// Tenon and ts-rest on the same host. Usage: node bench/hosts/run.mjs [--rounds n] [--seconds n]
import { parseArgs } from 'node:util'
import { WORKLOADS } from '../core/data.mjs'
import { launch, load } from '../core/load.mjs'
import { geometricMean, interleave, machine, printTable } from '../support/figures.mjs'

const { values } = parseArgs({
  options: { rounds: { type: 'string', default: '5' }, seconds: { type: 'string', default: '2' } },
})

const CONTENDERS = {
  'ts-rest, checking responses': { responseValidation: true },
  'ts-rest, not checking them': { responseValidation: false },
  Tenon: { tenon: true },
  "Tenon with ts-rest's contract": { tenon: true, converted: true },
}
/** After one second, some of the servers are still being compiled. */
const WARM_UP_SECONDS = 3
const NAMES = ['get', 'post', 'list']

console.log(`${machine()}\n`)
for (const host of ['fastify', 'express']) {
  const servers = []
  for (const option of Object.values(CONTENDERS)) {
    servers.push(await launch(`../../hosts/servers/${host}`, option))
  }
  const rates = []
  for (const workload of NAMES.map((name) => WORKLOADS[name])) {
    for (const server of servers) await load(server, workload, WARM_UP_SECONDS)
    const rate = async (server) => (await load(server, workload, Number(values.seconds))).perSecond
    rates.push(await interleave(servers, Number(values.rounds), rate))
  }
  for (const server of servers) server.stop()

  const rows = Object.keys(CONTENDERS).map((name, at) => [
    name,
    ...rates.map((row) => Math.round(row[at]).toLocaleString('en')),
    geometricMean(rates.map((row) => row[at] / row[0])).toFixed(2),
  ])
  printTable([[`requests a second on ${host}`, ...NAMES, 'against the first'], ...rows])
}
