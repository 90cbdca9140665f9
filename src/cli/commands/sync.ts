import { formatJson } from '../../common/write-json.js'
import { loadDescription } from '../../governance/description.js'
import { formatSync, sync } from '../../governance/sync/index.js'
import { print } from '../output/terminal.js'

interface SyncOptions {
  readonly json?: boolean
  readonly remote?: boolean
}

export async function runSync(
  consumer: string,
  provider: string,
  { json, remote }: SyncOptions,
): Promise<void> {
  const report = sync(
    await loadDescription(consumer, { remote, serverErrors: false }),
    await loadDescription(provider, { remote }),
  )
  print(json ? formatJson(report) : formatSync(report))
  if (report.summary.match < report.operations.length) process.exitCode = 1
}
