import { checkOptionNames, TenonError } from '../../../common/error.js'
import type { MaybePromise } from '../../../common/maybe-promise.js'
import type { AnyContract } from '../../../contract/contract.js'
import { ApiError } from '../../../wire/call/api-error.js'
import type { AnyViewProps, Page, Teardown } from '../page.js'
import { loadPage, type PageState, partId, ROOT_ID, STATE_ID } from '../page-state.js'
import type { ScreenOptions } from '../screen-of.js'
import type { ScreenEvent } from '../screen-types.js'

/** Where one component goes. */
export interface MountPlace {
  readonly element: Element
  /** Whether the element holds what the server has rendered already. */
  readonly hydrate: boolean
  /** The id that the server's renderer received. */
  readonly id: string
}

/** Mounts one component. Resolves, once it is mounted, with a function that unmounts it. */
export type Mounter<Component = never> = (
  component: Component,
  props: AnyViewProps,
  place: MountPlace,
) => MaybePromise<Teardown>

/** Options of `startViews`. */
export interface StartViewsOptions<C extends AnyContract>
  extends Omit<ScreenOptions<ScreenEvent<NoInfer<C>>>, 'baseUrl'> {
  readonly pages: readonly Page<C>[]
  /** Such as `mountReact` from `tenonkit/views/react`. */
  readonly mount: Mounter
}

/**
 * Mounts the view that this document shows, if it is among `pages`, and runs its post-processors.
 * Returns a function that undoes all of that in reverse order.
 */
export async function startViews<C extends AnyContract>(
  options: StartViewsOptions<C>,
): Promise<Teardown> {
  checkOptionNames('startViews()', options, ['pages', 'mount', 'onEvent', 'navigate', 'fetch'])
  const { pages, mount, ...screenOptions } = options
  const root = document.getElementById(ROOT_ID)
  const state: PageState | null = JSON.parse(
    document.getElementById(STATE_ID)?.textContent ?? 'null',
  )
  const page = pages.find(({ route }) => route.name === state?.view)
  if (!root || !state || !page) return () => {}
  if (state.formatVersion !== 1) {
    const message = 'This page was built by another version of Tenon. Rebuild it.'
    throw new TenonError('UNKNOWN_FORMAT', message)
  }

  const hydrate = 'data' in state
  const data = hydrate ? state.data : await fetchData(options)
  const { components, props } = await loadPage(
    page,
    { ...state, data },
    screenOptions as ScreenOptions,
  )
  const teardowns: Teardown[] = []
  const stop = (): void => teardowns.splice(0).reverse().forEach(runLoggingErrors)
  try {
    for (const [at, component] of components.entries()) {
      const element = root.children[at] ?? root.appendChild(document.createElement('div'))
      teardowns.push(await mount(component as never, props, { element, hydrate, id: partId(at) }))
    }
  } catch (error) {
    stop()
    throw error
  }
  for (const process of page.postProcessors ?? []) {
    runLoggingErrors(() => {
      const teardown = process(root, props)
      if (typeof teardown === 'function') teardowns.push(teardown)
    })
  }
  props.screen.shown({ ...props.params, ...Object(props.data) })
  return stop
}

/** Logs a task's error, so that it breaks neither the view nor the other tasks. */
function runLoggingErrors(task: () => void): void {
  try {
    task()
  } catch (error) {
    console.error(error)
  }
}

async function fetchData({ fetch: send = fetch }: Pick<ScreenOptions, 'fetch'>): Promise<unknown> {
  const response = await send(location.href, { headers: { accept: 'application/json' } })
  if (response.ok) return response.json()
  const { status, headers } = response
  const body = await response.json().catch(() => undefined)
  throw new ApiError('response', `Loading the view failed: ${status}.`, { status, headers, body })
}
