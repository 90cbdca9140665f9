const { stdout, stderr } = process

const COULD_NOT_RUN = 2

/** These errors are problems in the input, so they exit with 1, not 2. */
const FINDINGS = ['OVERLAY_CONFLICT', 'INTERNAL_PUBLISHED']

const writeOut = stdout.write.bind(stdout)

/** Prints a result. Nothing else reaches stdout. */
export function print(text: string): void {
  writeOut(text)
}

/** Prints a line of progress or a warning. */
export function note(line: string): void {
  stderr.write(`${line}\n`)
}

/**
 * Runs the command and ends the process, whatever the user's modules have logged or left running.
 * A command that has findings sets `process.exitCode` to 1.
 */
export async function runProgram(run: () => Promise<unknown>): Promise<never> {
  stdout.write = stderr.write.bind(stderr)
  stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has closed the pipe.
    if (error.code !== 'EPIPE') void fail(error)
  })
  // With stderr gone there is nowhere to report that it is gone.
  stderr.on('error', () => {})
  process.on('uncaughtException', fail)
  process.on('exit', reportEarlyExit)
  return run().then(() => end(process.exitCode ?? 0), fail)
}

async function fail(error: unknown): Promise<never> {
  process.exitCode = COULD_NOT_RUN
  const { name, code, exitCode, message = String(error) } = Object(error)
  // Commander has already printed the help, the version or the usage error.
  if (name === 'CommanderError') return end(exitCode === 0 ? 0 : COULD_NOT_RUN)
  // A message may quote a file, whose control codes must not reach the terminal.
  note(`error: ${message}`.replace(/[^\P{Cc}\n\t]/gu, ' '))
  return end(FINDINGS.includes(code) ? 1 : COULD_NOT_RUN)
}

async function end(code: number | string): Promise<never> {
  // Writes to a pipe are asynchronous, and exiting would cut them short.
  await new Promise((done) => writeOut('', done))
  await new Promise((done) => stderr.write('', done))
  process.off('exit', reportEarlyExit)
  process.exit(code)
}

function reportEarlyExit(): void {
  const cause = 'a loaded module called process.exit(), or awaits something that never settles'
  note(`error: The command could not finish: ${cause}. Keep start-up code out of the contract.`)
  process.exitCode = COULD_NOT_RUN
}
