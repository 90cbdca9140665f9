import { TenonError } from '../../common/error.js'
import { isObject, member } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { FileError, type FileLocation } from '../../openapi/load/index.js'

type Locate = (pointer: string) => FileLocation

/** A value in a blueprint, which knows its line. */
export class Place {
  readonly value: unknown
  readonly #locate: Locate
  readonly #pointer: string

  constructor(value: unknown, locate: Locate, pointer = '') {
    this.value = value ?? undefined
    this.#locate = locate
    this.#pointer = pointer
  }

  at(key: string | number): Place {
    const value = Array.isArray(this.value) ? this.value[Number(key)] : member(this.value, `${key}`)
    return new Place(value, this.#locate, childPointer(this.#pointer, key))
  }

  fault(reason: string, remedy = ''): FileError {
    return new FileError({ code: 'INVALID_BLUEPRINT', reason, remedy }, this.#locate(this.#pointer))
  }

  /** Gives the line to an error that reading this value throws. */
  reading<T>(read: () => T): T {
    try {
      return read()
    } catch (error) {
      throw error instanceof TenonError && !(error instanceof FileError)
        ? this.fault(error.message)
        : error
    }
  }

  text(): string | undefined {
    if (typeof this.value !== 'object') return this.value?.toString()
    throw this.fault('This is a list or a map.', 'Write a word or a line of text.')
  }

  /** Checks that it is a map with no other keys than these. */
  only(known: readonly string[]): void {
    const remedy = `Use these keys: ${known.join(', ')}.`
    if (!isObject(this.value)) throw this.fault('This is not a map.', remedy)
    const unknown = Object.keys(this.value).find((key) => !known.includes(key))
    if (unknown !== undefined) throw this.at(unknown).fault(`"${unknown}" is unknown here.`, remedy)
  }

  /** The members of a map by key, or of a list by their `name`. */
  named(): [name: string, place: Place][] {
    const { value } = this
    if (isObject(value)) return Object.keys(value).map((key) => [key, this.at(key)])
    if (value === undefined) return []
    if (!Array.isArray(value)) throw this.fault('This is not a map.', 'Write "name: …" lines.')
    return value.map((_, index) => {
      const name = this.at(index).at('name').text()
      if (name === undefined) throw this.at(index).fault('This has no "name".', 'Give it one.')
      return [name, this.at(index)]
    })
  }
}
