import type { Random } from './random.js'

type Writer = (random: Random) => string

const WORDS = [
  'amber',
  'birch',
  'cedar',
  'delta',
  'ember',
  'fjord',
  'grove',
  'harbor',
  'indigo',
  'maple',
]
const FIRST_NAMES = ['Ada', 'Bruno', 'Chen', 'Dara', 'Emil', 'Farah', 'Greta', 'Hugo']
const LAST_NAMES = ['Almeida', 'Berg', 'Costa', 'Dubois', 'Eze', 'Fischer', 'Garcia', 'Haas']
const HEX = '0123456789abcdef'

const oneOf =
  (...texts: string[]): Writer =>
  (random) =>
    random.pick(texts)
const word: Writer = (random) => random.pick(WORDS)
const title: Writer = (random) =>
  `${word(random)} ${word(random)}`.replace(/^./, (first) => first.toUpperCase())
const email: Writer = (random) => `${random.pick(FIRST_NAMES).toLowerCase()}@example.com`
const hostname: Writer = (random) => `${word(random)}.example.com`
const url: Writer = (random) => `https://example.com/${word(random)}`
const ipv4: Writer = (random) => `192.0.2.${random.between(1, 254)}`
const uuid: Writer = (random) =>
  'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => random.pick(HEX))
const dateTime: Writer = (random) =>
  new Date(Date.UTC(2025, 0, random.between(1, 365), 0, random.between(0, 1439)))
    .toISOString()
    .replace('.000', '')
const date: Writer = (random) => dateTime(random).slice(0, 10)
const digits: Writer = (random) => `${random.between(1, 99999)}`

const BY_FORMAT: Readonly<Record<string, Writer>> = {
  'date-time': dateTime,
  date,
  time: (random) => dateTime(random).slice(11),
  duration: (random) => `P${random.between(1, 30)}D`,
  email,
  'idn-email': email,
  hostname,
  'idn-hostname': hostname,
  ipv4,
  ipv6: (random) => `2001:db8::${random.between(1, 9999)}`,
  uri: url,
  url,
  iri: url,
  'uri-reference': url,
  'iri-reference': url,
  'uri-template': (random) => `${url(random)}/{id}`,
  uuid,
  'json-pointer': (random) => `/${word(random)}`,
  'relative-json-pointer': (random) => `0/${word(random)}`,
  regex: (random) => `^${word(random)}`,
  byte: (random) => btoa(word(random)),
  base64: (random) => btoa(word(random)),
  int64: digits,
  uint64: digits,
  decimal: (random) => `${digits(random)}.50`,
}

/** Tried in order against a property's name in snake case. */
const BY_NAME: readonly (readonly [RegExp, Writer])[] = [
  [/e_?mail$/, email],
  [/(^|_)(url|uri|href|link|website)$/, url],
  [/(^|_)(uuid|guid)$/, uuid],
  [/(^|_)ids?$/, (random) => random.text(HEX, 12)],
  [/_at$|(^|_)(time|timestamp)$/, dateTime],
  [/(^|_)date$/, date],
  [/(first|given)_?name$/, oneOf(...FIRST_NAMES)],
  [/(last|family|sur)_?name$/, oneOf(...LAST_NAMES)],
  [/full_?name$|^author$/, (random) => `${random.pick(FIRST_NAMES)} ${random.pick(LAST_NAMES)}`],
  [/(^|_)(name|title|subject|label)$/, title],
  [
    /(description|summary|message|detail|text|body|comment)$/,
    (random) => `${title(random)} ${word(random)}.`,
  ],
  [/pass_?(word|phrase)$/, (random) => `${title(random).replace(' ', '-')}-${digits(random)}-ok!`],
  [/phone/, (random) => `+120255501${random.between(10, 99)}`],
  [/(^|_)host$|domain$/, hostname],
  [/(^|_)ip(_address)?$/, ipv4],
  [/city$/, oneOf('Lisbon', 'Osaka', 'Nairobi', 'Toronto')],
  [/country(_code)?$/, oneOf('PT', 'JP', 'KE', 'CA')],
  [/currency(_code)?$/, oneOf('EUR', 'USD', 'JPY')],
  [/(language|locale)$/, oneOf('en', 'pt', 'ja')],
  [/colou?r$/, (random) => `#${random.text(HEX, 6)}`],
  [/version$/, (random) => `1.${random.between(0, 9)}.0`],
  [/(token|cursor|hash|secret)$/, (random) => random.text(HEX, 24)],
]

/** Text in the first of these formats that is known. */
export function textInFormat(formats: readonly string[], random: Random): string | undefined {
  const known = formats.find((format) => Object.hasOwn(BY_FORMAT, format))
  return known && BY_FORMAT[known]?.(random)
}

/** Text that suits a property of this name. */
export function textFor(name: string, random: Random): string {
  const snake = name.replace(/(?<=[a-z\d])(?=[A-Z])|-/g, '_').toLowerCase()
  const [, writer = word] = BY_NAME.find(([pattern]) => pattern.test(snake)) ?? []
  return writer(random)
}
