import { type Dependency, health } from 'tenonkit/ops'
import { oneRoute } from './one-route.js'

/** Serves `/readyz` for one dependency. `state` asks it, and `causes` has what was logged. */
export function readiness(dependency: Dependency, timeoutMs = 10_000) {
  const causes: string[] = []
  const { server } = oneRoute({}, undefined, {
    plugins: [health({ checks: { it: dependency }, timeoutMs })],
    logger: { error() {}, warn: ({ err }) => causes.push(err.message) },
  })
  const state = async (): Promise<'up' | 'down'> =>
    (await server.fetch('http://localhost/readyz')).ok ? 'up' : 'down'
  return { state, causes }
}
