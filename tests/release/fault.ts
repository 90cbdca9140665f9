/** Which way a value goes: `in` from a program to Tenon, `out` from Tenon to a program. */
export type Flow = 'in' | 'out'

/** Where and how a type breaks programs, or nothing if it does not. */
export type Fault = string | undefined

/** The first fault that `check` finds in a list. */
export function firstFault<T>(items: readonly T[], check: (item: T, index: number) => Fault) {
  for (const [index, item] of items.entries()) {
    const fault = check(item, index)
    if (fault) return fault
  }
}

/** Adds a step to the place of a fault. */
export const at = (step: string, fault: Fault) => fault && step + fault
