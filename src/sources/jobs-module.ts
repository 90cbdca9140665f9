import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { TenonError } from '../common/error.js'
import type { Jobs } from '../jobs/jobs.js'
import { checkFile } from './check-file.js'
import { importModule } from './contract-module.js'
import { sourceError } from './source-error.js'

const USUAL_PLACES = ['jobs', 'jobs/index', 'src/jobs', 'src/jobs/index'].flatMap((stem) =>
  ['.ts', '.mts', '.js', '.mjs'].map((extension) => stem + extension),
)

/** Loads the jobs that a module exports, or that its default export returns. */
export async function loadJobsModule(given: string | undefined): Promise<Jobs> {
  const file = given ?? USUAL_PLACES.find(existsSync)
  const message = 'There is no jobs.ts or src/jobs.ts. Name the module with --from.'
  if (!file) throw new TenonError('NO_JOBS', message)
  checkFile(file)
  const exported: Record<string, unknown> = Object(await importModule(resolve(file)))
  const made = typeof exported.default === 'function' ? await exported.default() : exported.default
  const jobs = [made, exported, ...Object.values(exported)].find(
    (one) => Object(one).kind === 'jobs',
  )
  if (jobs) return jobs
  throw sourceError({ file }, 'It exports no jobs. Write: export default createJobs({ … })')
}
