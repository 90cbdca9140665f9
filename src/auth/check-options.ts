import { invalidOption } from '../common/error.js'
import type { Store } from '../stores/store.js'

/** Refuses what is not text, which is typically an environment variable that is not set. */
export function checkTexts(owner: string, options: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(options)) {
    const texts = [value].flat()
    if (texts.length > 0 && texts.every((text) => typeof text === 'string' && text !== '')) continue
    throw invalidOption(`${owner} needs "${name}" as text, but it is missing or empty. Set it.`)
  }
}

/** Refuses a count or a duration that would switch its rule off, such as NaN. */
export function checkAmounts(owner: string, options: Readonly<Record<string, unknown>>): void {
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

/** Whether an address is HTTPS, or HTTP on this machine. */
export function isSecure(address: string | URL): boolean {
  const url = URL.canParse(`${address}`) ? new URL(address) : undefined
  return url?.protocol === 'https:' || (url?.protocol === 'http:' && LOOPBACK.test(url.hostname))
}

/** An address that keys or secrets may travel to or from. */
export function secureUrl(owner: string, address: string | URL): URL {
  if (isSecure(address)) return new URL(address)
  throw invalidOption(`${owner} was given "${address}". Give an address that starts with https://.`)
}
