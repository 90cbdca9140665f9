import { type ComponentType, createElement } from 'react'
import { importPeer } from '../../../common/optional-peer.js'
import type { AnyViewProps } from '../page.js'

/** The renderer for React components, for `views()`. */
export async function renderReact(
  component: ComponentType<AnyViewProps>,
  props: AnyViewProps,
  id: string,
): Promise<string> {
  // Loaded here, so that a browser's bundle, which does not call this, goes without it.
  const { renderToString } = await importPeer(() => import('react-dom/server'), {
    install: 'react-dom',
    feature: 'renderReact',
  })
  return renderToString(createElement(component, props), { identifierPrefix: id })
}
