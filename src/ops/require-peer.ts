import { createRequire } from 'node:module'
import { explainMissingPeer, type Peer } from '../common/optional-peer.js'

/** Loads an optional peer synchronously, so that creating a plugin needs no `await`. */
export function requirePeer<T>(name: string, peer: Peer): T {
  try {
    return createRequire(import.meta.url)(name)
  } catch (error) {
    throw explainMissingPeer(error, peer)
  }
}
