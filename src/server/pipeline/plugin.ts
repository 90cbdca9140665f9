import type { Route } from '../../contract/route.js'
import type { Admit } from '../handlers/layers.js'
import type { Server } from '../server.js'
import type { Interceptor, Step } from '../steps.js'

/** What a server lends to its plugins. */
interface PluginTools {
  /**
   * For a route that a plugin answers by itself: the step that runs `context` and enforces the
   * route's `auth`. It throws the 401 or the 403, or else sets the exchange's `user`.
   */
  authCheck(route: Route): Step
}

/** Adds behaviour to a whole server. Of several plugins, the first is the outermost. */
export interface ServerPlugin {
  readonly name: string
  /** Runs in `createServer`. Throwing here stops start-up. */
  setup?(server: Server, tools: PluginTools): void
  /** Wraps every request, whether or not a route matches. It may answer in the route's place. */
  readonly onRequest?: Interceptor
  /** Whether pages of this origin may make unsafe requests with the user's cookies. */
  trustsOrigin?(origin: string): boolean
  /**
   * Asked once for each route: what wraps its calls after auth, before the body is read.
   * @internal For `policies()`. To wrap a call, use `base().use()`.
   */
  afterAuth?(route: Route): Interceptor | undefined
  /**
   * Asked once for each route: what wraps its calls once their input is valid. A wrapper that
   * answers in the handler's place asks `admit` first, or it would pass by the route's guards.
   * @internal For `policies()`. To wrap a call, use `base().use()`.
   */
  afterValidation?(route: Route, admit: Admit): Interceptor | undefined
}
