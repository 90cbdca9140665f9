import { writeJson } from '../../common/write-json.js'
import { escapeJson } from '../escape.js'
import { createPublisher, type Format, type Publisher, type PublisherOptions } from './publisher.js'

/** A JSON-LD node, such as a schema.org `Product`. */
export interface JsonLdNode {
  readonly '@type': string | readonly string[]
  readonly [property: string]: unknown
}

type JsonLd = JsonLdNode | readonly JsonLdNode[]

const JSON_LD: Format<JsonLd> = {
  name: 'jsonLd',
  mediaType: 'application/ld+json',
  errorsOf: (document) =>
    [document]
      .flat()
      .map((node, at) => !node?.['@type']?.length && `Node ${at + 1} has no "@type".`),
  write(document) {
    const body = Array.isArray(document) ? { '@graph': document } : document
    return escapeJson(writeJson({ '@context': 'https://schema.org', ...body }))
  },
}

/** Publishes one node or a graph, by default in schema.org's terms. The text is safe in a `<script>`. */
export const jsonLd = <Data, Config = unknown>(
  options: PublisherOptions<Data, Config, JsonLd>,
): Publisher<Data, Config, JsonLd> => createPublisher(JSON_LD, options)
