import type Libsql from 'libsql'

/** The statement that makes Tenon's SQLite driver check that writes can succeed. */
export const CHECK_WRITES = 'pragma tenon_check_writes'

/** Room for an ordinary transaction. With less than this, the file counts as full. */
const TRIAL_BYTES = 128 * 1024

/** Writes to the disk and rolls back, so nothing is left and the space is used again. */
export function tryWrite(writer: Libsql.Database): void {
  writer.exec('begin immediate')
  let cacheSize: unknown
  try {
    cacheSize = pragma(writer, 'cache_size')
    // Uncommitted pages reach the disk only if they do not fit in the cache.
    writer.exec('pragma cache_size = 1')
    writer.exec(`create table tenon_write_check as select zeroblob(${TRIAL_BYTES})`)
  } finally {
    if (writer.inTransaction) writer.exec('rollback')
    if (cacheSize !== undefined) writer.exec(`pragma cache_size = ${cacheSize}`)
  }
}

/** A value that changes whenever another connection commits. */
export const commitMark = (reader: Libsql.Database): unknown => pragma(reader, 'data_version')

/** Whether an error says that another connection has the write lock. */
export const isBusy = (error: unknown): boolean =>
  String(Object(error).code).startsWith('SQLITE_BUSY')

function pragma(handle: Libsql.Database, name: string): unknown {
  return Object(handle.prepare(`pragma ${name}`).all()[0])[name]
}
