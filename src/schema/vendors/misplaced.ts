/** How to compose Tenon's schemas, which cannot be nested in a library's. */
export const NESTING_REMEDY =
  'A resource has .array(), .nullable() and .optional(), and for an object around it, use resource({ public: { … } }).'

/** Throws for a Tenon schema nested in a library's schema, which cannot run it. */
export function refuseMisplaced(): never {
  const message = `A Tenon schema, such as a resource, is nested in a Zod or Valibot schema. ${NESTING_REMEDY}`
  throw Object.assign(new Error(message), { code: 'INVALID_CONTRACT' })
}
