import { type ComponentType, createElement } from 'react'
import { importPeer } from '../../../common/optional-peer.js'
import type { AnyViewProps } from '../page.js'

/** The renderer for React components, for `views()`. */
export async function renderReact(
  component: ComponentType<AnyViewProps>,
  props: AnyViewProps,
  id: string,
): Promise<string> {
  // Imported lazily, to keep it out of browser bundles, which never call this.
  const { renderToString } = await importPeer(() => import('react-dom/server'), {
    install: 'react-dom',
    feature: 'renderReact',
  })
  return renderToString(createElement(component, props), { identifierPrefix: id })
}
