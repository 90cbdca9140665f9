import { z } from 'zod'

/** Text that people write. PostgreSQL cannot store a NUL, so no database is given one. */
export function prose(maxLength: number): z.ZodString {
  return z
    .string()
    .trim()
    .max(maxLength)
    .refine((text) => !text.includes('\0'), 'Must not contain a NUL character')
}

/** A row's id, or an issue's number. It fits a 32-bit SQL integer. */
export const Serial = z.int32().positive()

/** A handler returns the ISO text that the database holds, and a caller receives a `Date`. */
export const Timestamp = z.iso
  .datetime()
  .transform((text) => new Date(text))
  .pipe(z.date())
