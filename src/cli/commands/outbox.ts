import { TenonError } from '../../common/error.js'
import { formatJson } from '../../common/write-json.js'
import { discardOutbox, listOutbox, retryOutbox } from '../../db/index.js'
import { formatTable } from '../output/table.js'
import { note, print } from '../output/terminal.js'
import { withDatabase } from './db.js'

export async function runOutboxList({ json }: { json?: boolean }): Promise<void> {
  const messages = await withDatabase(listOutbox)
  const ok = messages.every(({ state }) => state !== 'failed')
  if (!ok) process.exitCode = 1
  if (json) return print(formatJson({ formatVersion: 1, ok, messages }))
  if (messages.length === 0) return note('Everything has been delivered.')
  const rows = messages.map(({ id, topic, state, attempts, createdAt, error = '' }) => [
    id,
    topic,
    state,
    `${attempts}`,
    createdAt.toISOString(),
    error,
  ])
  print(formatTable([['ID', 'TOPIC', 'STATE', 'ATTEMPTS', 'CREATED AT', 'LAST ERROR'], ...rows]))
}

export async function runOutboxChange(command: 'retry' | 'discard', ids: string[]): Promise<void> {
  const changed = await withDatabase((db) =>
    command === 'discard' ? discardOutbox(db, ids) : retryOutbox(db, ids[0] ? ids : undefined),
  )
  print(formatTable(changed.map((id) => [command === 'retry' ? 'will retry' : 'discarded', id])))
  const unknown = ids.filter((id) => !changed.includes(id))
  if (unknown.length > 0) {
    const message = `There is no failed message ${unknown.join(', ')}. See: tenon outbox list`
    throw new TenonError('UNKNOWN_MESSAGE', message)
  }
  if (changed.length === 0) note('No message has failed.')
}
