import { formatJson } from '../../common/write-json.js'
import { readChangedFiles } from '../../governance/check/changed-files.js'
import { conclusionOf, formatResult } from '../../governance/check/format.js'
import {
  type CheckOptions,
  hasFailed,
  runChecks,
  selectChecks,
} from '../../governance/check/run-checks.js'
import { openProject } from '../../governance/project/project.js'
import { warn } from '../../sources/openapi-file.js'
import { formatTable } from '../output/table.js'
import { note, print } from '../output/terminal.js'
import { reportGenerated } from './generate.js'

interface CheckCommandOptions extends Omit<CheckOptions, 'changedFiles'> {
  readonly config?: string
  readonly list?: boolean
  readonly changedFiles?: string
  readonly format: 'text' | 'json' | 'github'
  readonly json?: boolean
}

export async function runCheck(options: CheckCommandOptions): Promise<void> {
  const format = options.json ? 'json' : options.format
  // Read first, as opening the project changes the working folder.
  const changedFiles = options.changedFiles ? readChangedFiles(options.changedFiles) : undefined
  const project = await openProject({ config: options.config, onWarning: warn })
  if (options.list) {
    const chosen = selectChecks(project, { ...options, generate: false })
    const checks = chosen.map(({ gate, name, description }) => ({ gate, name, description }))
    const rows = checks.map(({ gate, name, description }) => [`${gate}`, name, description])
    const table = formatTable([['GATE', 'CHECK', 'PASSES IF'], ...rows])
    return print(format === 'json' ? formatJson({ formatVersion: 1, checks }) : table)
  }
  const checks = await runChecks(project, {
    ...options,
    changedFiles,
    onGenerated: reportGenerated,
    onResult: (result) => format === 'json' || print(formatResult(result, format)),
  })
  const ok = !checks.some(hasFailed)
  print(format === 'json' ? formatJson({ formatVersion: 1, ok, checks }) : conclusionOf(checks))
  const unrun = checks.filter(({ status }) => status === 'error')
  for (const cause of new Set(unrun.flatMap(({ violations }) => violations[0]?.message ?? [])))
    note(`error: ${cause}`)
  if (!ok) process.exitCode = unrun.length > 0 ? 2 : 1
}
