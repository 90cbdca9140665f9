/** A database from `openDatabase`. Its type is loose, so that those who take one need no Kysely. */
export interface Database {
  readonly isTransaction: boolean
  getExecutor(): { readonly adapter: object }
}
