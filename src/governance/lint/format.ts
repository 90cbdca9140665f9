import { oneLine, plural } from '../../common/wording.js'
import { formatJson } from '../../common/write-json.js'
import { formatLocation, githubAnnotation } from '../annotation.js'
import type { Problem } from './index.js'

export type LintFormat = 'text' | 'json' | 'github'

export function formatProblems(problems: readonly Problem[], format: LintFormat): string {
  const errors = problems.filter(({ severity }) => severity === 'error').length
  const warnings = problems.length - errors
  if (format === 'json')
    return formatJson({ formatVersion: 1, summary: { errors, warnings }, problems })
  const lines = problems.map(format === 'github' ? asAnnotation : asLine)
  const conclusion =
    problems.length === 0
      ? 'No problems'
      : `${plural(errors, 'error')}, ${plural(warnings, 'warning')}`
  return `${lines.join('')}${conclusion}.\n`
}

function asAnnotation({ rule, severity, message, location }: Problem): string {
  return githubAnnotation({ level: severity, title: rule, message, location })
}

function asLine({ rule, severity, message, location, pointer = '' }: Problem): string {
  const place = location?.line ? formatLocation(location) : `${location?.file ?? ''}#${pointer}`
  return `${oneLine(`${place}: ${severity}: ${message} [${rule}]`)}\n`
}
