import { type QueryClient, QueryClientProvider } from '@tanstack/react-query'
import { parseHTML } from 'linkedom'
import { createElement, type ReactNode, StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import { onTestFinished, vi } from 'vitest'

/** Renders with the real React under StrictMode, into a document that is only data. */
export function render(client: QueryClient, first: ReactNode) {
  const { window, document } = parseHTML('<html><body><main></main></body></html>')
  vi.stubGlobal('window', window)
  const container = document.querySelector('main') as HTMLElement
  const root = createRoot(container)
  onTestFinished(() => root.unmount())
  const show = (node: ReactNode) =>
    root.render(
      createElement(StrictMode, null, createElement(QueryClientProvider, { client }, node)),
    )
  show(first)
  return { show, text: () => container.textContent }
}
