import { TenonError } from '../../common/error.js'

/** A location in a file. Lines and columns count from 1. */
export interface FileLocation {
  /** A path, relative to the working directory if it lies below it, or a URL. */
  readonly file: string
  readonly line: number
  readonly column: number
}

export interface Fault {
  readonly code: string
  readonly reason: string
  readonly remedy: string
}

/** A file that cannot be used. The message reads `file:line:column: cause remedy`. */
export class FileError extends TenonError {
  override readonly name: string = 'FileError'
  readonly file: string
  /** Absent when the file could not be read at all. */
  readonly line: number | undefined
  readonly column: number | undefined
  readonly reason: string
  readonly remedy: string

  constructor(fault: Fault, at: Pick<FileLocation, 'file'> & Partial<FileLocation>) {
    const place = [at.file, at.line, at.column].filter((part) => part !== undefined).join(':')
    super(fault.code, `${place}: ${fault.reason} ${fault.remedy}`)
    this.file = at.file
    this.line = at.line
    this.column = at.column
    this.reason = fault.reason
    this.remedy = fault.remedy
  }
}
