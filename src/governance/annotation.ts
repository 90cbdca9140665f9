import type { Location } from './description.js'

/** `file:line:column`, which terminals and editors turn into a link. */
export function formatLocation({ file, line, column }: Location): string {
  return [file, line, column].filter((part) => part !== undefined).join(':')
}

/** A description's text must not reach the terminal as control codes, or start a line of its own. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')

export const plural = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`

export interface Annotation {
  readonly level: 'error' | 'warning' | 'notice'
  readonly title: string
  readonly message: string
  readonly location?: Location | undefined
}

/** A line that GitHub Actions shows beside the code. */
export function githubAnnotation({ level, title, message, location }: Annotation): string {
  const fields = Object.entries({
    file: location?.file,
    line: location?.line,
    col: location?.column,
    title,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`)
  return `::${level} ${fields.join(',')}::${oneLine(message.replace(/[%\r\n]/g, encodeURIComponent))}\n`
}
