import type { Route } from '../../../contract/route.js'
import { shapeOf } from '../../../schema/shape.js'
import { FieldShape } from '../../../wire/fields/field-shape.js'
import { valuesIn } from '../generate/draft.js'
import type { Probe } from '../generate/probes.js'
import type { Answered } from './links.js'
import { normalize } from './nouns.js'

const CURSOR_PARAM = /^((next|start|page)?cursor|(next)?(page|continuation|next)token|after)$/
const CURSOR_FIELD = /^(next(cursor|(page)?token)?|(end)?cursor|continuationtoken)$/

function cursorName({ query }: Route): string | undefined {
  const { names } = new FieldShape(shapeOf(query, 'input') ?? {})
  return [...names].find((name) => CURSOR_PARAM.test(normalize(name)))
}

/** The call for the page after this one, since no made-up cursor would get there. */
export function nextPage({ route, draft, reply }: Answered): Probe | undefined {
  const name = route.method === 'GET' && cursorName(route)
  if (!name) return undefined
  for (const [path, value] of valuesIn(reply.json, [])) {
    if (path.length > 2) break
    const isCursor = CURSOR_FIELD.test(normalize(`${path.at(-1)}`))
    if (!isCursor || typeof value !== 'string' || /^$|^https?:/.test(value)) continue
    const edit: Probe['edit'] = () => ({ ...draft, query: { ...draft.query, [name]: value } })
    return {
      intent: 'valid',
      label: 'it was asked for the next page',
      paths: [['query', name]],
      edit,
    }
  }
  return undefined
}
