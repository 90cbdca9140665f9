type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9
type ToNumber<Text> = Text extends `${infer N extends number}` ? N : never
type Hundred<First extends number> = ToNumber<`${First}${Digit}${Digit}`>

export type SuccessStatus = Hundred<2>
type OtherStatus = Hundred<3 | 4 | 5>

interface Ranges {
  '1XX': never
  '2XX': SuccessStatus
  '3XX': Hundred<3>
  '4XX': Hundred<4>
  '5XX': Hundred<5>
}

/** A key of `responses`: a status, a range such as `'4XX'`, or `default`. */
export type ResponseKey = number | keyof Ranges | 'default'

type Exact<Key> = Key extends number ? Key : ToNumber<Key>
type Named<Key> = Key extends keyof Ranges ? Ranges[Key] : Exact<Key>

type Rest<Taken> = Exclude<
  [Taken & SuccessStatus] extends [never] ? SuccessStatus | OtherStatus : OtherStatus,
  Taken
>

/** The statuses that `Key` covers among `Keys`. It mirrors `responseFor`. */
export type StatusOf<Key, Keys> = Key extends number
  ? Key
  : Key extends 'default'
    ? Rest<Named<Keys>>
    : Key extends keyof Ranges
      ? Exclude<Ranges[Key], Exact<Keys>>
      : Exact<Key>

export const isSuccess = (status: number): boolean => status >= 200 && status < 300

/**
 * `Object.fromEntries` for keys that are statuses. V8 takes `404` for an index, and would reserve a
 * slot for every number below it: kilobytes for each route. A sparse literal is a hash table instead.
 */
export function byStatus<T>(entries: Iterable<readonly [string, T]>): Record<string, T> {
  const record: Record<string, T | undefined> = { 599: undefined }
  delete record[599]
  for (const [key, value] of entries) {
    Object.defineProperty(record, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    })
  }
  return record as Record<string, T>
}

/**
 * The response declared for a status: its own, else its range's, else the default. Beside a
 * declared success, `default` covers failures only, so that `ok` always means a known body.
 */
export function responseFor<T>(
  responses: Readonly<Record<string, T>>,
  status: number,
): T | undefined {
  const named = responses[status] ?? responses[`${Math.floor(status / 100)}XX`]
  if (named) return named
  const undeclared = isSuccess(status) && Object.keys(responses).some((key) => key[0] === '2')
  return undeclared ? undefined : responses.default
}
