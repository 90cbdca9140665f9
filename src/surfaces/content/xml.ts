import { escapeMarkup } from '../escape.js'

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>'

/** XML 1.0 cannot hold these, even as references. */
const FORBIDDEN = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

/** Text as XML. A parser would read a bare carriage return as a line feed. */
export const escapeXml = (text: string): string =>
  escapeMarkup(text.replace(FORBIDDEN, '\ufffd')).replaceAll('\r', '&#13;')

/** An element that holds text, or nothing if there is none. */
export const element = (name: string, text: string | undefined): string =>
  text === undefined ? '' : `<${name}>${escapeXml(text)}</${name}>`

/** A reader may follow a link, so a scheme such as `javascript:` will not do. */
export const isWebAddress = (url: string): boolean => /^https?:\/\//i.test(url) && URL.canParse(url)

export const isTime = (time: Date | string): boolean =>
  !Number.isNaN(new Date(time ?? '').getTime())

export const writeTime = (time: Date | string): string => new Date(time).toISOString()
