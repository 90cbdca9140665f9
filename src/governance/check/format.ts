import { oneLine, plural } from '../../common/wording.js'
import { formatLocation, githubAnnotation } from '../annotation.js'
import type { Violation } from './check.js'
import { type CheckResult, hasFailed } from './run-checks.js'

const WORDS: Readonly<Record<CheckResult['status'], string>> = {
  passed: 'passed',
  fixed: 'fixed',
  skipped: 'skipped',
  failed: 'FAILED',
  error: 'COULD NOT RUN',
  blocked: 'not run, as an earlier gate failed',
}

/** One check and what it found: for a terminal, or with annotations for GitHub Actions. */
export function formatResult(result: CheckResult, format: 'text' | 'github'): string {
  const { name, gate, status, note, violations } = result
  const place = Number.isInteger(gate) ? `gate ${gate}` : ' '.repeat(6)
  const heading = `${place}  ${name.padEnd(14)}  ${WORDS[status]}${note ? ` (${note})` : ''}`
  const found = violations.map((violation) =>
    format === 'github' ? asAnnotation(violation, name) : asLines(violation),
  )
  return `${oneLine(heading)}\n${found.join('')}`
}

/** The last line of a report. */
export function conclusionOf(results: readonly CheckResult[]): string {
  const failed = results.filter(hasFailed).map(({ name }) => name)
  if (failed.length > 0) return `${plural(failed.length, 'check')} failed: ${failed.join(', ')}.\n`
  const skipped = results.filter(({ status }) => status === 'skipped').length
  const others = skipped > 0 ? `, ${skipped} skipped` : ''
  return `${plural(results.length - skipped, 'check')} passed${others}.\n`
}

function asLines({ severity, message, location, details = [] }: Violation): string {
  const [first, ...rest] = message.split('\n')
  const head = `${location ? `${formatLocation(location)}: ` : ''}${severity}: ${first}`
  const lines = [head, ...[...rest, ...details].map((line) => `  ${line}`)]
  return lines.map((line) => `    ${oneLine(line)}\n`).join('')
}

function asAnnotation(violation: Violation, title: string): string {
  const { severity: level, message, location, details = [] } = violation
  return githubAnnotation({ level, title, message: [message, ...details].join('\n'), location })
}
