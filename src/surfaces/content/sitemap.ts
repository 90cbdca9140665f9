import { createPublisher, type Format, type Publisher, type PublisherOptions } from './publisher.js'
import { element, isHttpUrl, isTime, toUri, writeTime, XML_DECLARATION } from './xml.js'

/** One page of a site. */
export interface SitemapEntry {
  readonly url: string
  readonly updated?: Date | string | undefined
}

// The limits of the sitemap protocol.
const MAX_ENTRIES = 50_000
const MAX_URL_LENGTH = 2047

function errorOf({ url, updated }: SitemapEntry, first: SitemapEntry): string | false {
  if (!isHttpUrl(url)) return 'needs an absolute http or https "url".'
  if (toUri(url).length > MAX_URL_LENGTH) return `has a "url" of over ${MAX_URL_LENGTH} characters.`
  if (isHttpUrl(first.url) && new URL(url).origin !== new URL(first.url).origin)
    return 'is on another site than the first entry.'
  return updated !== undefined && !isTime(updated) && 'has an "updated" that is not a time.'
}

const SITEMAP: Format<readonly SitemapEntry[]> = {
  name: 'sitemap',
  mediaType: 'application/xml',
  errorsOf: (entries) => [
    entries.length > MAX_ENTRIES &&
      `A sitemap holds ${MAX_ENTRIES} pages at most. Publish several.`,
    ...entries.map((entry, at) => {
      const error = errorOf(entry, entries[0] ?? entry)
      return error && `Entry ${at + 1} ${error}`
    }),
  ],
  write: (entries) =>
    [
      XML_DECLARATION,
      '<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">',
      ...entries.map(
        ({ url, updated }) =>
          `<url>${element('loc', toUri(url))}${element('lastmod', updated && writeTime(updated))}</url>`,
      ),
      '</urlset>\n',
    ].join('\n'),
}

/** Publishes a sitemap. */
export const sitemap = <Data, Config = unknown>(
  options: PublisherOptions<Data, Config, readonly SitemapEntry[]>,
): Publisher<Data, Config, readonly SitemapEntry[]> => createPublisher(SITEMAP, options)
