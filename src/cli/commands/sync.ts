import { formatJson } from '../../common/write-json.js'
import { loadDescription } from '../../governance/description.js'
import { formatSync, sync } from '../../governance/sync/index.js'
import type { ReportOptions } from '../options/shared-options.js'
import { print } from '../output/terminal.js'

export async function runSync(
  consumer: string,
  provider: string,
  { json, remote }: ReportOptions,
): Promise<void> {
  const report = sync(
    await loadDescription(consumer, { remote, serverErrors: false }),
    await loadDescription(provider, { remote }),
  )
  print(json ? formatJson(report) : formatSync(report))
  if (report.summary.match < report.operations.length) process.exitCode = 1
}
