import type { JsonObject } from '../../common/json.js'
import { formatJson } from '../../common/write-json.js'
import { createJobs, type Job, type JobSummary } from '../../jobs/index.js'
import { toOpenApi } from '../../openapi/export/to-openapi.js'
import { contextOf } from '../generate/context.js'
import { manifestOf } from '../generate/manifest.js'
import { fromRoot } from './assets.js'
import type { Layout } from './layout.js'
import { useContract, useModule } from './local-module.js'
import type { Outputs } from './programs.js'

type JobList = { listJobs(tools: object): Record<string, Job<never>> }

type StaticSite = { default(): Promise<readonly { path: string; body: Uint8Array }[]> }

/** Adds the OpenAPI document, the manifest and the static views. */
export async function addDocuments(layout: Layout, outputs: Outputs): Promise<void> {
  const { root, name, functions, staticSite } = layout
  const jobs = await listJobs(layout)
  await useContract(layout, async (contract) => {
    const document = toOpenApi(contract) as unknown as JsonObject
    const context = await contextOf({
      name,
      source: fromRoot(root, layout.contract),
      contract,
      document: () => document,
      dependencies: async () => [],
      jobs: async () => jobs,
    })
    const declared = Object.keys(functions).length > 0 ? ['functions'] : []
    outputs.set('openapi.json', formatJson(document))
    const manifest = manifestOf(context, { declared, openapi: 'openapi.json' })
    outputs.set('manifest.json', formatJson(manifest))
  })
  if (!staticSite) return
  const files = await useModule(layout, staticSite, (site: StaticSite) => site.default())
  for (const { path, body } of files) outputs.set(`static/${path}`, body)
}

/** A build opens no database, so the jobs are created without their tools, and never run. */
async function listJobs(layout: Layout): Promise<readonly JobSummary[]> {
  if (!layout.jobList) return []
  return useModule(layout, layout.jobList, (exported: JobList) =>
    createJobs(exported.listJobs({}), { env: {} }).list(),
  )
}
