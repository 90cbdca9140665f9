/** A small seeded generator (xorshift), so that one seed always produces the same values. */
export class Random {
  #state = 2166136261

  constructor(seed: number | string) {
    for (const character of `${seed}.`) {
      this.#state = Math.imul(this.#state ^ character.charCodeAt(0), 16777619)
    }
    this.#state ||= 1
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.#state ^= this.#state << 13
    this.#state ^= this.#state >>> 17
    this.#state ^= this.#state << 5
    return (this.#state >>> 0) / 2 ** 32
  }

  /** An integer, with both ends included. */
  between(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1))
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.between(0, items.length - 1)] as T
  }

  shuffled<T>(items: readonly T[]): T[] {
    const ranked = items.map((item) => ({ item, rank: this.fraction() }))
    return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item)
  }

  /** Text of this many characters from an alphabet. */
  text(alphabet: string, length: number): string {
    return Array.from({ length }, () => this.pick(alphabet)).join('')
  }
}
