import { oneLine, plural } from '../../../common/wording.js'
import type { Coverage, Fault, VerifyReport } from './report.js'

const titleOf = ({ method, path, operation }: Fault | Coverage): string =>
  oneLine(`${method} ${path} (${operation})`)

const describe = (fault: Fault): string =>
  `${fault.kind}: ${titleOf(fault)}\n  ${fault.message}\n  ${fault.curl}\n  seed ${fault.seed}\n`

/** One operation on one line: its outcome, and the statuses that it returned. */
function describeCoverage(coverage: Coverage): string {
  const statuses = Object.entries(coverage.statuses).map(([status, n]) => `${status}×${n}`)
  const details = [statuses.join(' '), coverage.reason].filter(Boolean).join('; ')
  return `${coverage.outcome.padEnd(9)}  ${titleOf(coverage)}: ${details}`
}

/** A report for people: the operations, then each fault, then a summary. */
export const formatReport = (report: VerifyReport): string =>
  [...report.operations.map(describeCoverage), '', formatFaults(report)].join('\n')

export function formatFaults(report: VerifyReport): string {
  const { faults, operations, warnings, requests, seed } = report
  const having = (wanted: Coverage['outcome']): number =>
    operations.filter(({ outcome }) => outcome === wanted).length
  const tested = operations.length - having('skipped')
  const summary =
    `${faults.length > 0 ? plural(faults.length, 'fault') : 'No faults'} in ${plural(requests, 'request')}. ` +
    `${having('covered')} of ${plural(tested, 'operation')} covered, ${having('skipped')} skipped. Seed ${seed}.`
  const ending = [...warnings.map((warning) => `warning: ${warning}`), summary].join('\n')
  return [...faults.map(describe), `${ending}\n`].join('\n')
}

/** XML has no way to write most control characters, so they become spaces. */
const xml = (text: string): string =>
  text
    .replace(/(?!\n)[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ')
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`)

/** A report as JUnit XML, with a test case for each operation. One that is not covered is skipped. */
export function formatJunit({ faults, operations, seed }: VerifyReport): string {
  const cases = operations.map((coverage) => {
    const own = faults.filter(({ operation }) => operation === coverage.operation)
    const [first] = own
    const verdict = first
      ? `<failure type="${first.kind}" message="${xml(first.message)}">${xml(own.map(describe).join('\n'))}</failure>`
      : coverage.outcome === 'covered'
        ? ''
        : `<skipped message="${xml(coverage.reason ?? '')}"/>`
    const name = xml(`${coverage.method} ${coverage.path}`)
    return `    <testcase classname="${xml(coverage.operation)}" name="${name}">${verdict}</testcase>`
  })
  const having = (tag: string): number => cases.filter((one) => one.includes(`><${tag} `)).length
  const counts = `tests="${cases.length}" failures="${having('failure')}" skipped="${having('skipped')}"`
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites name="tenon verify" ${counts}>`,
    `  <testsuite name="tenon verify" ${counts}>`,
    `    <properties><property name="seed" value="${seed}"/></properties>`,
    ...cases,
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n')
}
