import type { Location } from '../description.js'
import type { Project } from '../project/project.js'
import type { Change } from './change.js'

/** Something that a check has found. Only an error fails it. */
export interface Violation {
  readonly severity: 'error' | 'warning'
  readonly message: string
  readonly location?: Location | undefined
  /** Lines that support the message, such as an example or a command's output. */
  readonly details?: readonly string[] | undefined
}

export interface Outcome {
  readonly violations: readonly Violation[]
  /** What the check covered, such as the ref that it compared with. */
  readonly note?: string | undefined
  /** True if there was nothing to check. The note says why. */
  readonly isSkipped?: boolean
}

/** What all the checks of one run share. */
export interface Subject {
  readonly project: Project
  readonly change: Change
  /** Generates the project's outputs. */
  generate(): Promise<void>
}

/** One guardrail. If `run` throws, it could not run, and that is a failure. */
export interface Check {
  readonly name: string
  readonly gate: number
  readonly description: string
  run(subject: Subject): Promise<Outcome>
  /** Tries to fix what `run` found. */
  fix?(subject: Subject): Promise<unknown>
}

/** An error about a file. */
export const errorIn = (file: string, message: string, line?: number): Violation => ({
  severity: 'error',
  message,
  location: line === undefined ? { file } : { file, line },
})

/** The outcome when there is nothing to check. */
export const skipped = (note: string): Outcome => ({ violations: [], note, isSkipped: true })
