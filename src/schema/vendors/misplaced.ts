/** How to put together what a schema library cannot hold. */
export const NESTING_REMEDY =
  'A resource has .array(), .nullable() and .optional(), and for an object around it, use resource({ public: { … } }).'

/** Throws for a schema of Tenon's that stands inside a library's own, which cannot run it. */
export function refuseMisplaced(): never {
  const message = `A schema of Tenon's, such as a resource, is inside one of Zod or Valibot. ${NESTING_REMEDY}`
  throw Object.assign(new Error(message), { code: 'INVALID_CONTRACT' })
}
