// Fans events out to many sockets with bare ws, Tenon and Socket.IO, in turns.
// Usage: npm run build && node bench/sockets/run.mjs [sockets] [events] [rounds]
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { interleave, machine, median, printTable } from '../support/figures.mjs'

const [sockets = 2000, events = 200, rounds = 7] = process.argv.slice(2).map(Number)

async function start(script, ...args) {
  const child = fork(new URL(script, import.meta.url), args)
  process.on('exit', () => child.kill())
  child.on('exit', (code) => code && process.exit(code))
  const answer = async () => (await once(child, 'message'))[0]
  function ask(question) {
    child.send(question)
    return answer()
  }
  return { ready: await answer(), answer, ask }
}

const contenders = []
for (const name of ['ws', 'Tenon', 'Socket.IO']) {
  const server = await start('server.mjs', name)
  const readers = await start('readers.mjs', server.ready, String(sockets))
  contenders.push({ name, server, readers, cpu: [] })
}

/** Deliveries a second, from the first event's publishing to the last one's last arrival. */
async function measure({ server, readers, cpu }) {
  await readers.ask(events)
  await server.ask(0)
  const started = performance.now()
  await Promise.all([readers.answer(), server.ask(events)])
  const seconds = (performance.now() - started) / 1000
  cpu.push((await server.ask(0)) / (sockets * events))
  return (sockets * events) / seconds
}

for (const contender of contenders) await measure({ ...contender, cpu: [] })
const rates = await interleave(contenders, rounds, measure)

console.log(`${events} events to ${sockets} sockets, median of ${rounds} rounds, on ${machine()}\n`)
printTable([
  ['server', 'deliveries a second', 'against ws', "server's CPU for each, µs"],
  ...contenders.map(({ name, cpu }, at) => [
    name,
    Math.round(rates[at]),
    (rates[at] / rates[0]).toFixed(2),
    median(cpu).toFixed(2),
  ]),
])
process.exit(0)
