import { TenonError } from '../../common/error.js'
import { tryJson } from '../../common/try-json.js'
import { formatJson, writeJson } from '../../common/write-json.js'
import type { Jobs } from '../../jobs/jobs.js'
import { applyEnvFiles } from '../../ops/env-files.js'
import { stopSignal } from '../../ops/stop-signal.js'
import { loadJobsModule } from '../../sources/jobs-module.js'
import { formatTable } from '../output/table.js'
import { note, print } from '../output/terminal.js'

interface Options {
  from?: string
  payload?: string
  json?: boolean
}

export async function runJobsList({ from, json }: Options): Promise<void> {
  const summaries = (await load(from)).list()
  if (json) return print(formatJson(summaries))
  const rows = summaries.map(
    ({ name, schedule = '', nextRun, retries, priority, description = '' }) => [
      ...[name, schedule, nextRun?.toISOString() ?? ''],
      ...[`${retries}`, `${priority}`, description],
    ],
  )
  print(
    formatTable([['JOB', 'SCHEDULE', 'NEXT RUN', 'RETRIES', 'PRIORITY', 'DESCRIPTION'], ...rows]),
  )
}

export async function runJobsRun(name: string, options: Options): Promise<void> {
  const payload = options.payload === undefined ? undefined : parsePayload(options.payload)
  const jobs = await load(options.from)
  try {
    const result = await jobs.run(name, payload)
    if (result !== undefined) print(`${writeJson(result)}\n`)
    note(`Job "${name}" is done.`)
  } catch (error) {
    if (['UNKNOWN_JOB', 'INVALID_PAYLOAD'].includes(Object(error).code)) throw error
    note(`Job "${name}" failed: ${Object(error).message ?? error}`)
    process.exitCode = 1
  } finally {
    await jobs.close()
  }
}

export async function runJobsWork({ from }: Options): Promise<void> {
  const jobs = await load(from)
  const stopping = stopSignal()
  await jobs.start()
  if (!process.env.REDIS_URL && !jobs['~hasDatabase'])
    note('warning: Without REDIS_URL or a db, no job of another process arrives here.')
  const names = jobs.list().map(({ name }) => name)
  note(`Working on: ${names.join(', ')}`)
  // With a queue in memory and no schedule, nothing else would keep the process alive.
  setInterval(() => {}, 2 ** 30)
  await stopping
  await jobs.close()
}

function load(from: string | undefined): Promise<Jobs> {
  applyEnvFiles()
  return loadJobsModule(from)
}

function parsePayload(text: string): unknown {
  const payload = tryJson(text)
  if (payload !== undefined) return payload
  throw new TenonError('INVALID_PAYLOAD', `--payload is not JSON. Write it like '{"id":1}'.`)
}
