type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json }

/** A value as it arrives where no shape revives its Dates and bigints. */
export type AsJson<T> = T extends Json
  ? T
  : T extends Date | bigint
    ? string
    : T extends object
      ? { [Key in keyof T]: AsJson<T[Key]> }
      : T
