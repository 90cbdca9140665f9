import { type AuthRequirement, authRules, type SecurityScheme } from '../../contract/auth.js'
import { readAuth, readSecuritySchemes } from '../../openapi/import/read-auth.js'
import type { ListedOperation, NormalizedDocument } from '../../openapi/normalize/index.js'
import { member, objectsIn } from '../../openapi/normalize/json.js'
import { validExample } from './example.js'
import { type Both, both, type Exchange, otherThan } from './exchange.js'

interface Need extends AuthRequirement {
  readonly definition: SecurityScheme | undefined
}

/** Any one of these lets a caller in. An empty one is for callers without credentials. */
type Alternatives = readonly (readonly Need[])[]

/** Whoever was let in must still be. Schemes are known by how they travel, not by their names. */
export function compareAuth(
  operations: Both<ListedOperation>,
  documents: Both<NormalizedDocument>,
  request: Exchange,
): void {
  const ways = both((side) => alternativesOf(operations[side], documents[side]))
  const { sender, report } = request
  const site = {
    place: 'auth',
    at: { side: 'revision', pointer: `${operations.revision.pointer}/security` },
  } as const
  const text = `changed from ${describeAll(ways.base)} to ${describeAll(ways.revision)}`
  const refused = (side: typeof sender): Alternatives =>
    ways[side].filter((held) => !ways[otherThan(side)].some((needed) => satisfies(held, needed)))

  const [lockedOut] = refused(sender)
  if (lockedOut) {
    const valid = validExample(request, sender)
    const example = valid && {
      ...valid,
      request: { ...valid.request, credentials: describe(lockedOut) },
    }
    const rule = sender === 'base' && lockedOut.length === 0 ? 'auth-added' : 'auth-changed'
    report({ ...site, rule, level: 'breaking', text, example })
  } else if (refused(otherThan(sender)).length > 0)
    report({ ...site, rule: 'auth-relaxed', level: 'safe', text })

  const sources = ways.revision.flat().flatMap(tokenSources)
  for (const need of lockedOut || sources.length === 0 ? [] : ways.base.flat()) {
    for (const source of tokenSources(need).filter((one) => !sources.includes(one))) {
      report({
        ...site,
        rule: 'auth-flow-changed',
        level: 'warning',
        text: `no longer offers ${source}`,
      })
    }
  }
}

function alternativesOf(operation: ListedOperation, document: NormalizedDocument): Alternatives {
  const rules = authRules(readAuth(operation))
  if (!rules) return [[]]
  const schemes = readSecuritySchemes(document)
  const needs = rules.alternatives.map((all) =>
    all.map((one) => ({ ...one, definition: member(schemes, one.scheme) as Need['definition'] })),
  )
  return rules.optional ? [...needs, []] : needs
}

function satisfies(held: readonly Need[], needed: readonly Need[]): boolean {
  return needed.every(({ permissions = [], roles, ...need }) =>
    held.some(
      (own) =>
        carrier(own) === carrier(need) &&
        permissions.every((permission) => own.permissions?.includes(permission)) &&
        // The caller holds any one of the roles, so each of them must still do.
        (!roles || own.roles?.every((role) => roles.includes(role)) === true),
    ),
  )
}

/** How a credential travels. */
function carrier({ scheme, definition }: Pick<Need, 'scheme' | 'definition'>): string {
  if (definition?.type === 'http') return `http ${String(definition.scheme).toLowerCase()}`
  if (definition?.type !== 'apiKey') return definition?.type ?? scheme
  return `${definition.in} ${definition.in === 'header' ? String(definition.name).toLowerCase() : definition.name}`
}

/** Where callers get their tokens. */
function tokenSources({ definition }: Need): string[] {
  if (definition?.type === 'openIdConnect')
    return [`OpenID Connect at ${definition.openIdConnectUrl}`]
  return objectsIn(definition?.flows).map(
    ([name, { authorizationUrl, tokenUrl }]) =>
      `the ${name} flow at ${[authorizationUrl, tokenUrl].filter(Boolean).join(' and ')}`,
  )
}

const describeAll = (ways: Alternatives): string => ways.map(describe).sort().join(' or ')

function describe(needs: readonly Need[]): string {
  const each = needs.map((need) => {
    const details = [
      need.roles && `role ${need.roles.toSorted().join(' or ')}`,
      ...(need.permissions?.toSorted() ?? []),
    ].filter(Boolean)
    return details.length > 0 ? `${carrier(need)} (${details.join(', ')})` : carrier(need)
  })
  return each.sort().join(' and ') || 'none'
}
