import { TenonError } from '../../../common/error.js'

/** A flaw that did not stop the reading. */
export interface OpenApiWarning {
  /** Stable across releases, unlike the message. */
  readonly code: string
  readonly message: string
  /** A JSON Pointer to the flaw, in the document as it was handed in. */
  readonly pointer: string
}

export type Warn = (code: string, pointer: string, message: string) => void

/** A fault that makes a document unusable. */
export class DocumentError extends TenonError {
  override readonly name: string = 'DocumentError'
  /** A JSON Pointer to the fault, in the document as it was handed in. */
  readonly pointer: string
  readonly reason: string
  readonly remedy: string

  constructor(code: string, fault: { pointer: string; reason: string; remedy: string }) {
    super(code, `At #${fault.pointer}: ${fault.reason} ${fault.remedy}`)
    this.pointer = fault.pointer
    this.reason = fault.reason
    this.remedy = fault.remedy
  }
}
