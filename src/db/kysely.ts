import { importPeer } from '../common/optional-peer.js'

/** Kysely is an optional peer, so a module that imports it is loaded only after this has passed. */
export function loadKysely(): Promise<typeof import('kysely')> {
  return importPeer(() => import('kysely'), { install: 'kysely@0.28', feature: 'A database' })
}
