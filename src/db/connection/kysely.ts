import { importPeer } from '../../common/optional-peer.js'

/** Loads Kysely, an optional peer. Await this before loading a module that imports it. */
export function loadKysely(): Promise<typeof import('kysely')> {
  return importPeer(() => import('kysely'), { install: 'kysely@0.28', feature: 'A database' })
}
