import type { AnyViewProps, Page } from './page.js'
import { createScreenHandle, type ScreenOptions } from './screen-of.js'

/** The id of the element that holds a view's parts. */
export const ROOT_ID = 'tenon-view'

/** The id of the `<script>` that holds a `PageState`. */
export const STATE_ID = 'tenon-state'

/** The page state that the server embeds for the browser. */
export interface PageState {
  readonly formatVersion: 1
  readonly view: string
  readonly baseUrl: string
  readonly params: Readonly<Record<string, string>>
  /** The route's response, as JSON. Absent if the browser has to fetch it. */
  readonly data?: unknown
}

/** A prefix that keeps renderer-generated ids unique across the parts of a page. */
export const partId = (index: number): string => `p${index}-`

/** Loads a page's components and props. Server and browser share it, so that they render alike. */
export async function loadPage(
  { contract, route, load }: Page,
  { params, baseUrl, data }: PageState,
  options?: ScreenOptions,
): Promise<{ components: readonly unknown[]; props: AnyViewProps }> {
  const { components, config } = await load()
  const schema = route.responses[200]?.body?.media.find(({ kind }) => kind === 'json')?.schema
  const copy = structuredClone(data)
  const screen = createScreenHandle(contract, route, { baseUrl, ...options })
  const props = { data: route.shapes?.revive(schema, copy) ?? copy, params, config, screen }
  return { components, props }
}
