import { EVENT_ID, type Event, getScalarValue, SCALAR_STYLE, type ScalarEvent } from 'js-yaml'

interface Frame {
  readonly isMapping: boolean
  /** The key whose value is being read. */
  key: string | undefined
  isStringSchema: boolean
  /** Numbers under `enum`, `default` and the like, which are text if the type proves to be. */
  readonly literals: ScalarEvent[]
}

/**
 * Marks as quoted the scalars that look like numbers but are meant as text, where reading them as
 * numbers would change their spelling: keys, versions (`1.10`) and the values of a string (`007`).
 */
export function keepSpelling(events: readonly Event[], text: string): void {
  const stack: Frame[] = []
  const quote = (scalar: ScalarEvent): void => {
    scalar.style = SCALAR_STYLE.SINGLE_QUOTED
  }
  const readValue = (scalar: ScalarEvent, value: string, frame: Frame): void => {
    const isVersion =
      (stack.length === 2 && /^(swagger|openapi|overlay|version)$/.test(frame.key ?? '')) ||
      (stack.length === 3 && stack[1]?.key === 'info' && frame.key === 'version')
    const owner = frame.isMapping ? frame : stack.at(-2)
    if (isVersion) quote(scalar)
    else if (/^(enum|const|default|examples?)$/.test(owner?.key ?? '')) {
      if (String(Number(value)) !== value) owner?.literals.push(scalar)
    }
  }

  for (const event of events) {
    if (event.type === EVENT_ID.POP) {
      const closed = stack.pop()
      if (closed?.isStringSchema) closed.literals.forEach(quote)
    } else if (event.type !== EVENT_ID.SCALAR && event.type !== EVENT_ID.ALIAS) {
      const isMapping = event.type === EVENT_ID.MAPPING
      stack.push({ isMapping, key: undefined, isStringSchema: false, literals: [] })
      continue
    }
    const frame = stack.at(-1)
    if (!frame) continue
    const isKey = frame.isMapping && frame.key === undefined
    let value = ''
    if (event.type === EVENT_ID.SCALAR && event.fast) {
      value = getScalarValue(text, event)
      if (frame.key === 'type' && value === 'string') frame.isStringSchema = true
      const looksNumeric = event.style === SCALAR_STYLE.PLAIN && /^[-+.]?\d/.test(value)
      if (isKey && value !== '<<') quote(event)
      else if (looksNumeric) readValue(event, value, frame)
    }
    frame.key = isKey ? value : undefined
  }
}
