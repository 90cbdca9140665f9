type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json }

/** A value after a JSON round trip, with no schema to restore its Dates and bigints. */
export type AsJson<T> = T extends Json
  ? T
  : T extends Date | bigint
    ? string
    : T extends object
      ? { [Key in keyof T]: AsJson<T[Key]> }
      : T
