import type { ListedOperation, ServerObject } from '../../openapi/normalize/index.js'
import { member } from '../../openapi/normalize/json.js'
import type { Both } from './exchange.js'
import type { Change, Report } from './finding.js'

/** Compares what an operation promises beside its messages: its name, its future and its limits. */
export function compareTerms(
  { base: { operation: before }, revision }: Both<ListedOperation>,
  report: Report,
): void {
  const { operation: after, pointer } = revision
  const tell = (rule: string, level: Change['level'], text: string): void =>
    report({ rule, level, place: 'operation', text, at: { side: 'revision', pointer } })

  if (before.operationId && after.operationId && after.operationId !== before.operationId) {
    tell(
      'operation-id-changed',
      'warning',
      `changed its id from ${before.operationId} to ${after.operationId}, which renames it in generated clients`,
    )
  }
  if (after.deprecated && !before.deprecated) tell('operation-deprecated', 'safe', 'was deprecated')

  const [oldSunset, sunset] = [before, after].map((one) => one['x-sunset'])
  if (sunset && !(Date.parse(`${oldSunset}`) <= Date.parse(`${sunset}`)) && sunset !== oldSunset) {
    tell(
      'sunset-announced',
      'warning',
      `will be removed on ${sunset}${oldSunset ? `, earlier than ${oldSunset}` : ''}`,
    )
  }

  const [oldRate, rate] = [before, after].map((one) => rateOf(one['x-rate-limit']))
  if (oldRate?.text !== rate?.text) {
    const isTighter = rate && (!oldRate || rate.limit < oldRate.limit || rate.perMs < oldRate.perMs)
    tell(
      'rate-limit-changed',
      isTighter ? 'warning' : 'safe',
      `changed its rate limit from ${oldRate?.text ?? 'none'} to ${rate?.text ?? 'none'}`,
    )
  }

  const [oldTimeout, timeout] = [before, after].map(
    (one) => Number(one['x-timeout-ms']) || Number.POSITIVE_INFINITY,
  ) as [number, number]
  if (timeout !== oldTimeout) {
    const shown = (ms: number): string => (Number.isFinite(ms) ? `${ms} ms` : 'none')
    tell(
      'timeout-changed',
      timeout < oldTimeout ? 'warning' : 'safe',
      `changed its timeout from ${shown(oldTimeout)} to ${shown(timeout)}`,
    )
  }
}

function rateOf(policy: unknown): { limit: number; perMs: number; text: string } | undefined {
  const [limit, windowMs] = [member(policy, 'limit'), member(policy, 'windowMs')]
  if (typeof limit !== 'number' || typeof windowMs !== 'number') return undefined
  return { limit, perMs: limit / windowMs, text: `${limit} calls in ${windowMs} ms` }
}

/** A server's URL with its variables at their defaults, and no last slash. */
export function addressOf({ url, variables }: ServerObject): string {
  const filled = String(url).replace(/\{([^{}]+)\}/g, (whole, name) =>
    String(member(member(variables, name), 'default') ?? whole),
  )
  return filled.replace(/\/+$/, '')
}

/** Warns of each address that is gone. Whether anyone calls it there cannot be known. */
export function compareServers(
  addresses: Both<readonly string[]>,
  pointer: string,
  report: Report,
): void {
  for (const address of addresses.base.filter(
    (one) => one !== '' && !addresses.revision.includes(one),
  )) {
    report({
      rule: 'server-removed',
      level: 'warning',
      place: 'servers',
      text: `no longer include ${address}`,
      at: { side: 'revision', pointer },
    })
  }
}
