import { invalidOption } from '../common/error.js'
import type { Store } from '../stores/store.js'

/** Throws unless each value is a non-empty string. The usual cause is an unset env variable. */
export function checkTexts(owner: string, options: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(options)) {
    const texts = [value].flat()
    if (texts.length > 0 && texts.every((text) => typeof text === 'string' && text !== '')) continue
    throw invalidOption(`${owner} needs "${name}" as text, but it is missing or empty. Set it.`)
  }
}

/** Throws unless each value is a finite number above 0. NaN, say, would disable its limit. */
export function checkPositive(owner: string, options: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(options)) {
    if (Number.isFinite(value) && Number(value) > 0) continue
    throw invalidOption(`${owner} has "${name}" set to ${value}. Give a number above 0.`)
  }
}

export function checkStore(owner: string, store: Store | undefined): void {
  if (typeof store?.update === 'function') return
  throw invalidOption(`${owner} needs a store. Write: store: await openStore()`)
}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/

/** Whether a URL is HTTPS, or HTTP on loopback. */
export function isSecure(address: string | URL): boolean {
  const url = URL.canParse(`${address}`) ? new URL(address) : undefined
  return url?.protocol === 'https:' || (url?.protocol === 'http:' && LOOPBACK.test(url.hostname))
}

/** Parses a URL that will carry keys or secrets, and throws unless it is secure. */
export function secureUrl(owner: string, address: string | URL): URL {
  if (isSecure(address)) return new URL(address)
  throw invalidOption(`${owner} was given "${address}". Give a URL that starts with https://.`)
}
