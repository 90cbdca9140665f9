import { createPublisher, type Format, type Publisher, type PublisherOptions } from './publisher.js'
import { element, escapeXml, isHttpUrl, isTime, toUri, writeTime, XML_DECLARATION } from './xml.js'

/** One item of a feed. Its text is plain, never markup. */
export interface FeedEntry {
  readonly url: string
  /** A permanent URI that survives a change of `url`. Defaults to `url`. */
  readonly id?: string
  readonly title: string
  readonly summary?: string | undefined
  readonly updated: Date | string
}

/** What `atomFeed` writes. */
export interface Feed extends Omit<FeedEntry, 'updated'> {
  readonly author: string
  /** The URL of the feed itself. `url` is the site's. */
  readonly self?: string
  /** Defaults to the newest entry's `updated`. */
  readonly updated?: Date | string
  readonly entries: readonly FeedEntry[]
}

const link = (rel: string, url: string | undefined): string =>
  url ? `<link rel="${rel}" href="${escapeXml(toUri(url))}"/>` : ''

const idOf = ({ id, url }: FeedEntry): string => id ?? toUri(url)

/** An id is compared verbatim, so it cannot hold characters that the URL parser would escape. */
const isUri = (id: string): boolean => URL.canParse(id) && !/[\s\p{Cc}"<>\\^`{|}]/u.test(id)

const fieldsOf = (entry: FeedEntry): string =>
  element('id', idOf(entry)) +
  element('title', entry.title) +
  link('alternate', entry.url) +
  element('updated', writeTime(entry.updated))

function asEntry({ entries, updated, ...feed }: Feed): FeedEntry {
  const newest = entries.reduce((time, one) => Math.max(time, +new Date(one.updated) || 0), 0)
  return { ...feed, updated: updated ?? new Date(newest) }
}

function errorsOf(feed: Feed): (string | false)[] {
  const ids = new Set<string>()
  const check = ({ url, id, title, updated }: FeedEntry, owner: string): (string | false)[] => [
    !title && `${owner} has no title.`,
    !isHttpUrl(url) && `${owner} needs an absolute http or https "url".`,
    id !== undefined && !isUri(id) && `${owner} has an "id" that is not a URI.`,
    !isTime(updated) && `${owner} has an "updated" that is not a time.`,
  ]
  return [
    ...check(asEntry(feed), 'The feed'),
    !feed.author && 'The feed has no author.',
    feed.self !== undefined && !isHttpUrl(feed.self) && 'The feed needs an absolute "self" URL.',
    ...feed.entries.flatMap((entry, at) => {
      const id = entry.id ?? entry.url
      const repeats = ids.has(id)
      ids.add(id)
      return [
        ...check(entry, `Entry ${at + 1}`),
        repeats && `Entry ${at + 1} has the id of another entry.`,
      ]
    }),
  ]
}

const ATOM: Format<Feed> = {
  name: 'atomFeed',
  mediaType: 'application/atom+xml',
  errorsOf,
  write: (feed) =>
    [
      XML_DECLARATION,
      '<feed xmlns="http://www.w3.org/2005/Atom">',
      fieldsOf(asEntry(feed)) + element('subtitle', feed.summary) + link('self', feed.self),
      `<author>${element('name', feed.author)}</author>`,
      ...feed.entries.map(
        (one) => `<entry>${fieldsOf(one)}${element('summary', one.summary)}</entry>`,
      ),
      '</feed>\n',
    ].join('\n'),
}

/** Publishes an Atom feed (RFC 4287). */
export const atomFeed = <Data, Config = unknown>(
  options: PublisherOptions<Data, Config, Feed>,
): Publisher<Data, Config, Feed> => createPublisher(ATOM, options)
