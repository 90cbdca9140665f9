import { isPromise, type MaybePromise } from '../../common/maybe-promise.js'
import { LARGE, weigh } from '../large-value.js'

/** A value up to this weight is checked in one go, since all its issues fit in memory. */
export const LIGHT = 1000

export const isHeavy = (value: unknown): boolean => weigh(value, LIGHT) > LIGHT

/**
 * Checks the members of one large list or object within bounded memory. It skips members only once
 * another has failed, so it changes neither the verdict nor the output, only the list of issues.
 */
export class Pace<Result> {
  hasSkipped = false
  readonly #hasFailed: (result: Result) => boolean
  #failed = 0
  #sinceFailure = 0
  /** The weight of the members whose check is asynchronous and has not ended. */
  #running = 0
  readonly #queue: (() => void)[] = []
  #served = 0

  constructor(hasFailed: (result: Result) => boolean) {
    this.#hasFailed = hasFailed
  }

  get isStopped(): boolean {
    return this.#failed > LIGHT || this.#sinceFailure > LARGE
  }

  get isBusy(): boolean {
    return this.#running > LIGHT
  }

  /** Checks a member when its turn comes, unless it is skipped. */
  run(value: unknown, check: () => MaybePromise<Result>, skipped: Result): MaybePromise<Result> {
    if (this.isStopped) {
      this.hasSkipped = true
      return skipped
    }
    if (!this.isBusy) return this.#start(value, check)
    return new Promise((resolve, reject) => {
      this.#queue.push(() => {
        try {
          resolve(this.run(value, check, skipped))
        } catch (error) {
          reject(error)
        }
      })
    })
  }

  /** Checks the items of a list from an index on. Unlike `run`, it keeps nothing for those that wait. */
  each(
    items: readonly unknown[],
    from: number,
    check: (index: number) => MaybePromise<Result>,
  ): MaybePromise<unknown> {
    const pending: PromiseLike<Result>[] = []
    let at = from
    for (; at < items.length && !this.isStopped && (pending.length === 0 || !this.isBusy); at++) {
      const index = at
      const result = this.#start(items[at], () => check(index))
      if (isPromise(result)) pending.push(result)
    }
    if (pending.length > 0) return Promise.all(pending).then(() => this.each(items, at, check))
    this.hasSkipped ||= at < items.length
    return undefined
  }

  #start(value: unknown, check: () => MaybePromise<Result>): MaybePromise<Result> {
    const result = check()
    if (!isPromise(result)) return this.#note(value, result)
    const weight = 1 + weigh(value, LIGHT)
    this.#running += weight
    return Promise.resolve(result)
      .then((late) => this.#note(value, late))
      .finally(() => {
        this.#running -= weight
        while (!this.isBusy && this.#served < this.#queue.length) this.#queue[this.#served++]?.()
      })
  }

  #note(value: unknown, result: Result): Result {
    // An object may overlook the failure of a key that is absent.
    if (value !== undefined && this.#hasFailed(result)) {
      this.#failed += 1 + weigh(value, LIGHT)
      this.#sinceFailure = 0
    } else if (this.#failed > 0) this.#sinceFailure += 1 + weigh(value, LARGE)
    return result
  }
}
