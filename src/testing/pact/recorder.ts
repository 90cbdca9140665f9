import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { JsonObject } from '../../common/json.js'
import { andThen } from '../../common/maybe-promise.js'
import type { Contract } from '../../contract/contract.js'
import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import { readPrefer } from '../mock/prefer.js'
import type { Interaction, Pact, ProviderState } from './model.js'
import { recordRequest, recordResponse } from './record-call.js'

/** Options of `pactRecorder`. */
export interface PactRecorderOptions {
  readonly consumer: string
  /** Defaults to the contract's title. */
  readonly provider?: string | undefined
}

/** A plugin for a mock. `JSON.stringify` turns it into a Pact file. */
export interface PactRecorder extends ServerPlugin {
  /** Names a state that the provider must be in for the next call. Call it again for several. */
  given(state: string, params?: JsonObject): void
  toJSON(): Pact
}

/** Records the calls that a mock answers as a consumer contract, in version 3 of Pact's format. */
export function pactRecorder(options: PactRecorderOptions): PactRecorder {
  checkOptionNames('pactRecorder()', options, ['consumer', 'provider'])
  if (typeof options.consumer !== 'string' || options.consumer === '') {
    throw invalidOption('pactRecorder() needs the name of the "consumer".')
  }
  const recorded = new Map<string, Omit<Interaction, 'description'> & { name: string }>()
  let pending: ProviderState[] = []
  let contract: Contract | undefined

  return {
    name: 'pact',
    setup(server) {
      contract = server.contract
    },
    given: (name, params) => void pending.push({ name, ...(params && { params }) }),
    onRequest(exchange, next) {
      const { route } = exchange
      if (!route || route.socket) return next()
      const { state } = readPrefer(exchange.header('prefer'))
      const states = [...pending, ...(state ? [{ name: state }] : [])]
      pending = []
      return andThen(next(), (outgoing) => {
        const request = recordRequest(exchange, (contract as Contract).security)
        const response = recordResponse(route, outgoing)
        if (!request || !response) return outgoing
        const call = { ...(states.length > 0 && { providerStates: states }), request, response }
        recorded.set(JSON.stringify(call), { name: route.name, ...call })
        return outgoing
      })
    },
    toJSON() {
      const counts = new Map<string, number>()
      const interactions = Array.from(recorded.values(), ({ name, ...call }) => {
        // A broker tells interactions apart by their descriptions.
        const title = `${name} gives ${call.response.status}`
        const count = (counts.get(title) ?? 0) + 1
        counts.set(title, count)
        return { description: count > 1 ? `${title} (${count})` : title, ...call }
      })
      return {
        consumer: { name: options.consumer },
        provider: { name: options.provider ?? contract?.info.title ?? 'API' },
        interactions,
        metadata: { pactSpecification: { version: '3.0.0' }, tenon: { version: 1 } },
      }
    },
  }
}
