import { type ComponentType, createElement, type ReactNode, useEffect } from 'react'
import type { MountPlace } from '../client/start-views.js'
import type { AnyViewProps, Teardown } from '../page.js'

/** Hydrates or renders a React component, for `startViews`. */
export async function mountReact(
  component: ComponentType<AnyViewProps>,
  props: AnyViewProps,
  { element, hydrate, id }: MountPlace,
): Promise<Teardown> {
  const { createRoot, hydrateRoot } = await import('react-dom/client')
  return new Promise((resolve, reject) => {
    // React commits later, and a post-processor must not touch the elements before then.
    function Committed(): ReactNode {
      useEffect(() => resolve(() => root.unmount()), [])
      return createElement(component, props)
    }
    const options = {
      identifierPrefix: id,
      onUncaughtError(error: unknown) {
        reportError(error)
        reject(error)
      },
    }
    const tree = createElement(Committed)
    const root = hydrate ? hydrateRoot(element, tree, options) : createRoot(element, options)
    if (!hydrate) root.render(tree)
  })
}
