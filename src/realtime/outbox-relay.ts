import { invalidOption, isUnavailable, unavailable } from '../common/error.js'
import type { Logger } from '../common/logger.js'
import type { Message, Pending } from '../db/outbox/message.js'
import type { Outbox } from '../db/outbox/outbox.js'
import { type Broker, remember } from './broker.js'
import { Turns } from './turns.js'

interface RelaySettings {
  readonly name: string
  readonly events: readonly string[]
  readonly broker: Broker
  /** Whether the user chose the broker. Otherwise it is the database. */
  readonly hasOwnBroker: boolean
  readonly logger: Logger
}

/** An event, validated and serialised for the log. */
interface Written {
  readonly room: string
  readonly event: string
  readonly text: string
}

type Stored = Pick<Message, 'id' | 'payload'>

/** Another instance is taken to be delivering a message of its own for this long. */
const IN_FLIGHT_MS = 1000

/** The hubs that are open on each database of this process. */
const openHubs = new WeakMap<Outbox, Set<RelaySettings>>()

/** A payload is the room's name as JSON, a line break, and the entry's text. */
const prefixOf = (room: string): string => `${JSON.stringify(room)}\n`

/**
 * Takes a hub's events through the outbox to its broker. The outbox retries and hands over messages
 * in no order, so before a message is appended, so are the older ones that its room still waits for.
 */
export class OutboxRelay {
  readonly #outbox: Outbox
  readonly #settings: RelaySettings
  readonly #topics: readonly string[]
  readonly #stops: (() => void)[]
  readonly #adding = new Turns()
  readonly #delivering = new Turns()
  /** For each room, the messages whose turn has not come. They share one look at the outbox. */
  readonly #waiting = new Map<string, { messages: Stored[]; done: Promise<unknown> }>()
  readonly #appended = new Set<string>()
  #isBrokerDown = false

  constructor(outbox: Outbox, settings: RelaySettings) {
    const others = openHubs.get(outbox) ?? new Set()
    for (const other of others) checkApart(settings, other)
    openHubs.set(outbox, others.add(settings))
    this.#outbox = outbox
    this.#settings = settings
    this.#topics = settings.events.map((event) => this.#topicOf(event))
    const consumer = { logger: settings.logger, deliver: (one: Message) => this.#deliver(one) }
    this.#stops = this.#topics.map((topic) => outbox.consume(topic, consumer))
  }

  /** Says how the current code's events must be sent. It throws if its transaction was rolled back. */
  async sender(): Promise<(written: Written) => Promise<unknown>> {
    const add = ({ room, event, text }: Written) =>
      this.#outbox.add(this.#topicOf(event), prefixOf(room) + text)
    // A transaction waits for no turn, since the task before it could be waiting for its lock.
    if (await this.#outbox.transaction()) return add
    if (await this.#outbox.isDeferring()) return (one) => this.#adding.run(one.room, () => add(one))
    return async ({ room, text }) => {
      // What this instance has just committed comes first.
      await this.#delivering.run(room, () => {})
      await this.#settings.broker.append(room, text)
    }
  }

  async close(): Promise<void> {
    for (const stop of this.#stops.splice(0)) stop()
    openHubs.get(this.#outbox)?.delete(this.#settings)
    await this.#delivering.settled()
  }

  /** With a topic for each event, a hub takes over only the messages that it knows. */
  #topicOf(event: string): string {
    return `room:${this.#settings.name}:${event}`
  }

  async #deliver(message: Message): Promise<void> {
    const room: string = JSON.parse(message.payload.slice(0, message.payload.indexOf('\n')))
    let batch = this.#waiting.get(room)
    if (!batch) {
      const messages: Stored[] = []
      const done = this.#delivering.run(room, () => {
        this.#waiting.delete(room)
        return this.#appendInOrder(room, messages)
      })
      batch = { messages, done }
      this.#waiting.set(room, batch)
    }
    batch.messages.push(message)
    await batch.done.catch((error) => {
      if (this.#appended.has(message.id)) return
      if (!(error instanceof Refused)) throw error
      if (error.id === message.id || isUnavailable(error.cause)) throw error.cause
      // Like an outage, this uses up none of the attempts of a message that is not at fault.
      throw unavailable(`The message waits for ${error.id}, an earlier one of its room.`)
    })
  }

  async #appendInOrder(room: string, messages: readonly Stored[]): Promise<void> {
    const { broker } = this.#settings
    const left = new Map(messages.map((one) => [one.id, one]))
    for (const { id } of messages) if (this.#appended.has(id)) left.delete(id)
    // In an outage, fail before searching a backlog that only grows.
    if (this.#isBrokerDown && left.size > 0) await broker.read(room)
    this.#isBrokerDown = false

    for (let last: Pending | undefined; left.size > 0; ) {
      const page = await this.#outbox.table.pending(this.#topics, prefixOf(room), last)
      last = page.at(-1)
      if (!last) break
      for (const one of page) {
        if (left.size === 0) return
        const isInFlight = (one.elsewhereMs ?? IN_FLIGHT_MS) < IN_FLIGHT_MS
        if (left.delete(one.id) || broker.dropsRepeats || !isInFlight) await this.#append(room, one)
      }
    }
    // No longer pending, so another instance has had them. A repeat is safer than a loss.
    for (const one of left.values()) await this.#append(room, one)
  }

  async #append(room: string, { id, payload }: Stored): Promise<void> {
    if (this.#appended.has(id)) return
    try {
      await this.#settings.broker.append(room, payload.slice(prefixOf(room).length), id)
    } catch (cause) {
      this.#isBrokerDown = true
      throw new Refused(id, cause)
    }
    remember(this.#appended, id)
  }
}

/** The broker did not take this message. */
class Refused extends Error {
  readonly id: string

  constructor(id: string, cause: unknown) {
    super(id, { cause })
    this.id = id
  }
}

/** Hubs of one name may have different events, or be the same hub again. Anything else is a mix-up. */
function checkApart(one: RelaySettings, other: RelaySettings): void {
  const shared = one.events.filter((event) => other.events.includes(event))
  if (one.name !== other.name || shared.length === 0) return
  const hasSameEvents = [one, other].every(({ events }) => events.length === shared.length)
  const hasSameBroker = one.broker === other.broker || !(one.hasOwnBroker || other.hasOwnBroker)
  if (hasSameEvents && hasSameBroker) return
  throw invalidOption(
    `Two different hubs on one database are named "${one.name}" and have the event "${shared[0]}". Give createHub() a "name" for each, or close the first.`,
  )
}
