import { escapeJson, escapeMarkup } from '../escape.js'
import type { Head } from './page.js'
import { type PageState, ROOT_ID, STATE_ID } from './page-state.js'

/** Options for the HTML document around every page. */
export interface DocumentOptions {
  /** The language of the pages. Defaults to `en`. */
  readonly lang?: string
  /** The URLs of ES modules, one of which calls `startViews`. */
  readonly scripts?: readonly string[]
  readonly styles?: readonly string[]
}

/** One page. Only `body` is markup: all else is escaped here. */
export interface PageContent extends Head {
  readonly baseUrl: string
  readonly body: string
  /** Absent on gate and error pages, which need no script. */
  readonly state?: PageState
}

/** A whole HTML document. */
export function writeDocument(
  { lang = 'en', scripts = [], styles = [] }: DocumentOptions,
  content: PageContent,
): string {
  const { title = '', description, jsonLd, baseUrl, body, state } = content
  const address = (url: string): string => escapeMarkup(/^\/(?!\/)/.test(url) ? baseUrl + url : url)
  const lines = [
    '<!doctype html>',
    `<html lang="${escapeMarkup(lang)}">`,
    '<head>',
    '<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escapeMarkup(title)}</title>`,
    description && `<meta name="description" content="${escapeMarkup(description)}">`,
    ...styles.map((url) => `<link rel="stylesheet" href="${address(url)}">`),
    ...(state ? scripts : []).map((url) => `<script type="module" src="${address(url)}"></script>`),
    jsonLd && `<script type="application/ld+json">${escapeJson(jsonLd)}</script>`,
    '</head>',
    '<body>',
    // Before the view, so that user content with the same id cannot be mistaken for it.
    state &&
      `<script type="application/json" id="${STATE_ID}">${escapeJson(JSON.stringify(state))}</script>`,
    `<main id="${ROOT_ID}">${body}</main>`,
    '</body>',
    '</html>',
  ]
  return `${lines.filter(Boolean).join('\n')}\n`
}
