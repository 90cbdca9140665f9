/** Who is calling. An authenticator may return any type that has these members. */
export interface Principal {
  readonly id: string | number
  readonly roles?: readonly string[] | undefined
  readonly permissions?: readonly string[] | undefined
}
