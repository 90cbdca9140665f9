import { TenonError } from '../common/error.js'

/** Throws if an option is set, but is not a number of at least `least`. */
export function checkNumbers(owner: string, options: object, least: Record<string, number>): void {
  for (const [name, value] of Object.entries(options)) {
    const bound = least[name]
    if (bound === undefined || value === undefined) continue
    if (typeof value === 'number' && value >= bound) continue
    const message = `${owner} has ${String(value)} as "${name}". Give a number, ${bound} or more.`
    throw new TenonError('INVALID_OPTION', message)
  }
}
