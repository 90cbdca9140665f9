import { loadDescription } from '../../governance/description.js'
import { loadAccepted } from '../../governance/diff/findings/accepted.js'
import { type DiffFormat, formatDiff } from '../../governance/diff/format.js'
import { diff } from '../../governance/diff/index.js'
import { warn } from '../../sources/openapi-file.js'
import { print } from '../output/terminal.js'

interface DiffOptions {
  readonly format: DiffFormat
  readonly json?: boolean
  readonly accept?: string
  readonly consumer?: string
  readonly failOn: 'breaking' | 'warning'
  readonly undeclared?: boolean
  readonly remote?: boolean
}

export async function runDiff(base: string, revision: string, options: DiffOptions): Promise<void> {
  const { accept, consumer, undeclared, remote } = options
  const accepted = accept === undefined ? [] : await loadAccepted(accept)
  const report = diff(
    await loadDescription(base, { remote }),
    await loadDescription(revision, { remote }),
    {
      accepted,
      undeclared,
      consumer:
        consumer === undefined
          ? undefined
          : await loadDescription(consumer, { remote, serverErrors: false }),
    },
  )
  for (const id of report.unusedAccepted)
    warn(`${accept}: ${id} matches no change. Remove it once it has shipped.`)
  print(formatDiff(report, options.json ? 'json' : options.format))
  const { breaking, warning } = report.summary
  if (breaking > 0 || (options.failOn === 'warning' && warning > 0)) process.exitCode = 1
}
