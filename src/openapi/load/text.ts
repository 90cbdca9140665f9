import { type Fault, FileError, type FileLocation } from './file-error.js'

/** The text of a file, which converts offsets to lines and columns. */
export class FileText {
  readonly file: string
  readonly text: string
  #lineStarts: number[] | undefined

  constructor(file: string, text: string) {
    this.file = file
    this.text = text
  }

  locate(offset: number): FileLocation {
    this.#lineStarts ??= lineStartsOf(this.text)
    const starts = this.#lineStarts
    let low = 0
    for (let high = starts.length - 1; low < high; ) {
      const middle = Math.ceil((low + high) / 2)
      if ((starts[middle] ?? 0) <= offset) low = middle
      else high = middle - 1
    }
    return { file: this.file, line: low + 1, column: offset - (starts[low] ?? 0) + 1 }
  }

  error(fault: Fault, offset: number): FileError {
    return new FileError(fault, this.locate(offset))
  }
}

function lineStartsOf(text: string): number[] {
  const starts = [0]
  const lineBreak = text.includes('\n') ? '\n' : '\r'
  for (let at = text.indexOf(lineBreak); at >= 0; at = text.indexOf(lineBreak, at + 1)) {
    starts.push(at + 1)
  }
  return starts
}

/** Where a value and its members are written. A member of an object starts at its key. */
export interface Outline {
  readonly offset: number
  readonly members?: Map<string, Outline>
}

/** The result of parsing a file. */
export interface Parsed {
  readonly value: unknown
  readonly text: FileText
  /** Costs a second pass over the text, so it runs only when a location is needed. */
  readonly outline: () => Outline
  readonly warnings: readonly ParseWarning[]
}

export interface ParseWarning {
  readonly code: string
  readonly message: string
  readonly offset: number
}
