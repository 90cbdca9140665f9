import type { RouteInput, RouteResult, TypedRoute } from '../contract/call-types.js'
import type { AnyContract, Contract } from '../contract/contract.js'
import type { MaybePromise } from '../schema/maybe-promise.js'
import type { Principal } from './principal.js'
import type { Logger } from './reporter.js'
import type { Incoming, Outgoing } from './transport.js'
import type { HostDetails } from './web.js'

export interface LocalCallOptions {
  /** Calls as this principal. No authenticator runs, but roles and permissions are checked. */
  readonly user?: Principal
  readonly signal?: AbortSignal
  readonly contentType?: string
}

/** A contract, implemented. It knows no runtime: a host such as `serve` connects it to one. */
export interface Server<C extends AnyContract = Contract> {
  readonly contract: C
  readonly logger: Logger
  /** The web-standard entry. It needs no `this`. */
  fetch(request: Request | string | URL, init?: RequestInit): Promise<Response>
  /** As Bun, Deno and Workers call it. Their second argument becomes `host`. */
  fetch(
    request: Request,
    host: unknown,
    context?: Pick<HostDetails, 'waitUntil'>,
  ): Promise<Response>
  /** Like `fetch`, for a host that also knows the peer's address or has objects of its own. */
  respond(request: Request, details: HostDetails): Promise<Response>
  /** The entry for hosts that have no web `Request`. It never throws. */
  handle(incoming: Incoming): MaybePromise<Outgoing>
  /** Calls a route without a network, through the same pipeline and with a client's result. */
  call<R extends TypedRoute>(
    route: R,
    ...input: Record<never, never> extends RouteInput<R>
      ? [input?: RouteInput<R> & LocalCallOptions]
      : [input: RouteInput<R> & LocalCallOptions]
  ): Promise<RouteResult<R>>
  /** Cuts the open sockets and `GET` event streams, which would hold up a shutdown. Their readers reconnect. */
  dropStreams(): void
  /** Resolves once no after-hook is left to run. */
  settled(): Promise<void>
}
