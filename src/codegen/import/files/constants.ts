import { Identifiers } from '../../../openapi/import/identifiers.js'
import { sharedName } from '../../../openapi/import/shared-parts.js'
import { Code, expression } from '../../code/expression.js'

/** What a generated module uses in many places, declared once as the members of one object. */
export class Constants {
  readonly #name: string
  readonly #names = new Identifiers({ style: 'camel', fallback: 'shared' })
  readonly #members: Record<string, unknown> = {}
  readonly #references = new Map<unknown, Code>()

  constructor(name: string) {
    this.#name = name
  }

  /** Returns the result of `code` or, for a shared part, a reference to the member that holds it. */
  codeFor(part: unknown, code: () => unknown): unknown {
    const wanted = sharedName(part)
    if (wanted === undefined) return code()
    let reference = this.#references.get(part)
    if (!reference) {
      const identifier = this.#names.claim(wanted)
      this.#members[identifier] = code()
      reference = new Code(`${this.#name}.${identifier}`)
      this.#references.set(part, reference)
    }
    return reference
  }

  /** The declaration and an empty line, or nothing if there are no members. */
  toString(): string {
    if (this.#references.size === 0) return ''
    const start = `const ${this.#name} = `
    return `${start}${expression(this.#members, '', start.length)}\n\n`
  }
}
