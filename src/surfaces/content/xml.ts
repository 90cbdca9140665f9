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

/** Readers may follow links, so schemes such as `javascript:` are rejected. */
export const isHttpUrl = (url: string): boolean => /^https?:\/\//i.test(url) && URL.canParse(url)

/** Encodes a URL as a URI (RFC 3986), which allows fewer characters than a browser does. */
export function toUri(url: string): string {
  const { href, protocol } = new URL(url)
  const path = href.indexOf('/', `${protocol}//`.length)
  const rest = href.slice(path).replace(/[[\\\]^`{|}]|%(?![\da-f]{2})/gi, encodeURIComponent)
  return href.slice(0, path) + rest
}

/** RFC 3339 has only years of four digits. */
export function isTime(time: Date | string): boolean {
  const year = new Date(time ?? '').getUTCFullYear()
  return year >= 0 && year <= 9999
}

export const writeTime = (time: Date | string): string => new Date(time).toISOString()
