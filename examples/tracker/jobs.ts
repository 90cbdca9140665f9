import { loadEnv } from 'tenonkit/ops'
import { Env } from './env.js'
import { openServices, type Services } from './services.js'

/** The entry for `tenon jobs list`, `run` and `work`. */
export default async function openJobs(): Promise<Services['jobs']> {
  return (await openServices(await loadEnv(Env))).jobs
}
