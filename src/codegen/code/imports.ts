import { compareText } from '../../openapi/export/document/names.js'
import { Code } from './expression.js'

/** The names that a generated module has used, so that it imports those and no others. */
export class Imports {
  readonly #names = new Map<string, Set<string>>()

  /** Records an import, such as `route` or `type Uploaded`. */
  add(name: string, from = 'tenonkit'): void {
    this.#names.set(from, (this.#names.get(from) ?? new Set<string>()).add(name))
  }

  /** A call of one of the main entry's functions. */
  call(name: string, ...args: unknown[]): Code {
    this.add(name)
    return new Code(name, args)
  }

  toString(): string {
    const lines = [...this.#names]
      .sort(([a], [b]) => compareText(a, b))
      .map(([from, names]) => {
        const [whole] = [...names].filter((name) => name.includes('*'))
        return `import ${whole ?? `{ ${[...names].sort().join(', ')} }`} from '${from}'\n`
      })
    const isLocal = (line: string): number => Number(line.includes("'./"))
    return lines.sort((a, b) => isLocal(a) - isLocal(b)).join('')
  }
}
