/** Runs tasks one at a time for each key, in the order that they were given. */
export class Turns {
  readonly #last = new Map<string, Promise<void>>()

  run<T>(key: string, task: () => T | PromiseLike<T>): Promise<T> {
    const result = Promise.resolve(this.#last.get(key)).then(task)
    const forget = (): void => {
      if (this.#last.get(key) === done) this.#last.delete(key)
    }
    const done = result.then(forget, forget)
    this.#last.set(key, done)
    return result
  }

  /** Resolves once the tasks given so far are over. */
  async settled(): Promise<void> {
    await Promise.all(this.#last.values())
  }
}
