import { checkOptionNames, invalidOption, TenonError } from '../common/error.js'
import type { MaybePromise } from '../common/maybe-promise.js'

/** A step of a workflow, and how to undo it. */
export interface WorkflowStep<Input, Results, Result> {
  /** `results` holds the results of the earlier steps, by name. */
  run(input: Input, results: Results): MaybePromise<Result>
  /** Reverts what `run` did. Called when a later step fails. */
  undo?(result: Result, input: Input, results: Results): unknown
}

/** A saga: steps that cannot share a transaction, such as a payment and a reservation. */
export interface Workflow<Input, Results> {
  /** Returns a new workflow with this step appended. */
  step<Name extends string, Result>(
    name: Name,
    step: WorkflowStep<Input, Results, Result>,
  ): Workflow<Input, Results & Record<Name, Result>>
  /**
   * Runs the steps in order. If one throws, those that had finished are undone in reverse, and its
   * error is thrown again. If an undo fails too, the rest still run, and `UNDO_FAILED` is thrown.
   */
  run(input: Input): Promise<Results>
}

type Results = Record<string, unknown>
type Steps = ReadonlyMap<string, WorkflowStep<unknown, Results, unknown>>

/** Starts a workflow that takes an `Input`. */
export function workflow<Input = void>(): Workflow<Input, unknown> {
  return chain(new Map()) as Workflow<Input, unknown>
}

function chain(steps: Steps): unknown {
  return {
    step(name: string, step: WorkflowStep<unknown, Results, unknown>) {
      checkOptionNames(`Step "${name}"`, step, ['run', 'undo'])
      if (typeof step.run === 'function' && !steps.has(name)) {
        return chain(new Map([...steps, [name, step]]))
      }
      throw invalidOption(`Step "${name}" needs a name of its own, and a "run" function.`)
    },
    run: (input: unknown) => run(steps, input),
  }
}

async function run(steps: Steps, input: unknown): Promise<Results> {
  let results: Results = {}
  const undos: [name: string, undo: () => unknown][] = []
  for (const [name, step] of steps) {
    const earlier = results
    try {
      const result = await step.run(input, earlier)
      results = { ...earlier, [name]: result }
      undos.unshift([name, () => step.undo?.(result, input, earlier)])
    } catch (error) {
      const failures = await undoAll(undos)
      if (failures.size === 0) throw error
      const left = [...failures.keys()].map((one) => `"${one}"`).join(', ')
      const message = `Step "${name}" failed, and so did the undoing of ${left}. Fix that manually.`
      const cause = new AggregateError([error, ...failures.values()])
      throw new TenonError('UNDO_FAILED', message, { cause })
    }
  }
  return results
}

async function undoAll(undos: readonly [string, () => unknown][]): Promise<Map<string, unknown>> {
  const failures = new Map<string, unknown>()
  for (const [name, undo] of undos) {
    try {
      await undo()
    } catch (error) {
      failures.set(name, error)
    }
  }
  return failures
}
