import { oneLine, plural } from '../../common/wording.js'
import { formatJson } from '../../common/write-json.js'
import { formatLocation, githubAnnotation } from '../annotation.js'
import { groupBy } from '../group-by.js'
import type { Example, Finding } from './findings/finding.js'
import type { DiffReport } from './index.js'

export type DiffFormat = 'text' | 'json' | 'markdown' | 'github'

const HEADINGS = {
  breaking: 'Breaking',
  warning: 'May break',
  accepted: 'Accepted',
  safe: 'Safe',
} as const

const CAPTIONS = { base: 'valid before, not now', revision: 'valid now, not before' }

type Group = keyof typeof HEADINGS

const groupOf = ({ level, accepted }: Finding): Group =>
  accepted === undefined ? level : 'accepted'

const FORMATTERS = { text: asText, json: formatJson, markdown: asMarkdown, github: asAnnotations }

export function formatDiff(report: DiffReport, format: DiffFormat): string {
  return FORMATTERS[format](report)
}

type Section = [heading: string, byOperation: Map<string, Finding[]>]

/** The findings grouped by heading, and then by operation. */
function outline({ findings }: DiffReport): Section[] {
  return Object.entries(HEADINGS).flatMap(([group, heading]): Section[] => {
    const members = findings.filter((one) => groupOf(one) === group)
    const shown = group === 'safe' ? collapseRepeats(members) : members
    return shown.length > 0 ? [[heading, groupBy(shown, (one) => one.operation ?? 'The API')]] : []
  })
}

/** A change to a shared schema is listed once, at its first use. */
function collapseRepeats(findings: readonly Finding[]): Finding[] {
  const groups = groupBy(findings, ({ id, rule, place, message, location }) => {
    const isInSchema = location?.line && /body[.[]|item[.[]/.test(place)
    if (!isInSchema) return id
    return `${formatLocation(location)} ${rule} ${message.slice(place.lastIndexOf('.') + 1)}`
  })
  return [...groups.values()].map(([first, ...others]) =>
    others.length > 0
      ? { ...first, message: `${first.message} (and in ${plural(others.length, 'other place')})` }
      : first,
  )
}

function asText(report: DiffReport): string {
  const lines = outline(report).flatMap(([heading, operations]) => [
    heading,
    ...[...operations].flatMap(([name, findings]) => [
      `  ${name}`,
      ...findings.flatMap((one) => findingLines(one)).map((line) => `    ${line}`),
    ]),
    '',
  ])
  return [...lines, conclusion(report)].map((line) => `${oneLine(line)}\n`).join('')
}

/** A finding for a terminal: its message, followed by indented details. */
export function findingLines(finding: Finding, captions = CAPTIONS): string[] {
  const { message, level, example, accepted, id, location } = finding
  if (level === 'safe') return [message]
  const details = [
    accepted === undefined
      ? example && `${captions[example.validIn]}: ${exampleText(example)}`
      : `reason: ${accepted}`,
    location ? `${formatLocation(location)}  ${id}` : id,
  ]
  return [message, ...details.flatMap((line) => (line ? `  ${line}` : []))]
}

function exampleText({ request, response }: Example): string {
  const { method, path, status, query, contentType, ...rest } = request ?? response ?? {}
  const fields = Object.entries(query ?? {}).map(
    ([name, value]) => `${name}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  )
  const head = method
    ? `${method} ${path}${fields.length > 0 ? `?${fields.join('&')}` : ''}`
    : status
  const parts = Object.entries(rest).map(([name, value]) => {
    const text = name === 'credentials' ? value : JSON.stringify(value)
    return name === 'body'
      ? `${contentType === 'application/json' ? '' : `${contentType} `}${text}`
      : `${name} ${text}`
  })
  const text = [head ?? [], ...parts].flat().join(' ')
  return text.length > 600 ? `${text.slice(0, 600)}… (--json has all of it)` : text
}

function conclusion({ summary, version, findings }: DiffReport): string {
  const { breaking, warning, safe, accepted } = summary
  const counts = [
    `${breaking} breaking`,
    plural(warning, 'warning'),
    `${safe} safe`,
    ...(accepted > 0 ? [`${accepted} accepted`] : []),
  ]
  const next = version.suggested ? ` (${version.base} to ${version.suggested})` : ''
  const advice = version.bump === 'none' ? '' : ` Suggested version bump: ${version.bump}${next}.`
  return `${findings.length === 0 ? 'No changes that a caller could notice' : counts.join(', ')}.${advice}`
}

function asMarkdown(report: DiffReport): string {
  const item = ({ place, message, level, example, accepted, id }: Finding): string => {
    return [
      `- ${code(place)}${prose(message.slice(place.length))}`,
      accepted !== undefined && `  - Reason: ${prose(accepted)}`,
      example && `  - Example, ${CAPTIONS[example.validIn]}: ${code(exampleText(example))}`,
      level !== 'safe' && `  - Id: ${code(id)}`,
    ]
      .filter(Boolean)
      .join('\n')
  }
  const sections = outline(report).flatMap(([heading, operations]) => [
    `### ${heading}`,
    ...[...operations].flatMap(([name, findings]) => [
      `#### ${code(name)}`,
      findings.map(item).join('\n'),
    ]),
  ])
  return `${['## API changes', prose(conclusion(report)), ...sections].join('\n\n')}\n`
}

/** Escapes text from a description, so that it cannot add markup, links or mentions. */
const prose = (text: string): string =>
  oneLine(text)
    .replace(/[\\`*_[\]<>|~&$#]/g, '\\$&')
    .replaceAll('@', '@\u200b')

function code(text: string): string {
  const longest = Math.max(0, ...Array.from(text.matchAll(/`+/g), ([run]) => run.length))
  const fence = '`'.repeat(longest + 1)
  return longest > 0 ? `${fence} ${oneLine(text)} ${fence}` : fence + oneLine(text) + fence
}

const ANNOTATION_LEVELS = { breaking: 'error', warning: 'warning', accepted: 'notice' } as const

function asAnnotations(report: DiffReport): string {
  const lines = report.findings.flatMap((finding) => {
    const { operation = 'The API', location } = finding
    const group = groupOf(finding)
    if (finding.level === 'safe' || group === 'safe') return []
    const title = `${HEADINGS[group]}: ${operation}`
    const message = findingLines({ ...finding, location: undefined })
      .map((line) => line.trim())
      .join('\n')
    return githubAnnotation({ level: ANNOTATION_LEVELS[group], title, message, location })
  })
  return `${lines.join('')}${oneLine(conclusion(report))}\n`
}
