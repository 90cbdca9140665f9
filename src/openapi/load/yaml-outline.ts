import { EVENT_ID, type Event, getScalarValue, SCALAR_STYLE } from 'js-yaml'
import type { Outline } from './text.js'

/** Where each value of the first document is. An aliased value is located at its anchor. */
export function outlineYaml(events: readonly Event[], text: string): Outline {
  const anchors = new Map<string, Outline>()
  let next = 1

  const atEnd = (): boolean => {
    const isEnd = (events[next]?.type ?? EVENT_ID.POP) === EVENT_ID.POP
    if (isEnd) next++
    return isEnd
  }
  const readMapping = (members: Map<string, Outline>): void => {
    while (!atEnd()) {
      const keyEvent = events[next]
      const key = keyEvent?.type === EVENT_ID.SCALAR ? getScalarValue(text, keyEvent) : ''
      const { offset } = readNode(0)
      const isList = events[next]?.type === EVENT_ID.SEQUENCE
      const value = readNode(offset)
      if (key !== '<<') members.set(key, { ...value, offset })
      else {
        for (const merged of isList ? (value.members?.values() ?? []) : [value]) {
          for (const [name, inner] of merged.members ?? []) {
            if (!members.has(name)) members.set(name, inner)
          }
        }
      }
    }
  }
  /** An empty value has no offset of its own, and uses its parent's. */
  const readNode = (fallback: number): Outline => {
    const event = events[next++]
    if (!event || !('anchorStart' in event)) return { offset: fallback }
    const anchor = event.anchorStart < 0 ? '' : text.slice(event.anchorStart, event.anchorEnd)
    if (event.type === EVENT_ID.ALIAS) {
      return { ...anchors.get(anchor), offset: event.anchorStart - 1 }
    }
    if (event.type === EVENT_ID.SCALAR) {
      const isQuoted =
        event.style === SCALAR_STYLE.SINGLE_QUOTED || event.style === SCALAR_STYLE.DOUBLE_QUOTED
      return { offset: event.valueStart < 0 ? fallback : event.valueStart - Number(isQuoted) }
    }
    const members = new Map<string, Outline>()
    const outline = { offset: event.start, members }
    if (anchor) anchors.set(anchor, outline)
    if (event.type === EVENT_ID.MAPPING) readMapping(members)
    else while (!atEnd()) members.set(String(members.size), readNode(event.start))
    return outline
  }
  return readNode(0)
}
