import type { ChildProcess } from 'node:child_process'
import { endsWithin } from '../common/alarm.js'

const GRACE_MS = 5000
const KEPT_OUTPUT = 2 ** 16

interface Life {
  output: string
  /** How it ended, once it has. */
  end?: string
  stop(): Promise<void>
}

/** Keeps the output of a process that leads a group, and sees to it that the group ends. */
export function watchOver(child: ChildProcess): Life {
  const guard = child.pid === undefined ? undefined : startGuard(child.pid)
  // `close` waits for all that share its output, which a program that `npm` has started does.
  const closed = new Promise((resolve) => child.once('close', resolve).once('error', resolve))
  let stopping: Promise<void> | undefined

  async function stop(): Promise<void> {
    signalAll(child, 'SIGTERM')
    await endsWithin(GRACE_MS, closed)
    signalAll(child, 'SIGKILL')
    await endsWithin(GRACE_MS, closed)
    guard?.kill('SIGKILL')
  }

  const life: Life = { output: '', stop: () => (stopping ??= stop()) }
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text) => {
      life.output = (life.output + text).slice(-KEPT_OUTPUT)
    })
  }
  child.once('error', ({ message }) => {
    life.end = `could not be started: ${message}`
  })
  child.once('exit', (code, signal) => {
    life.end = `ended with ${signal ?? `exit code ${code}`} before it was ready`
  })
  return life
}

function signalAll(child: ChildProcess, signal: NodeJS.Signals): void {
  try {
    if (child.pid !== undefined) process.kill(groupOf(child.pid), signal)
  } catch {
    // It has ended already.
  }
}

const groupOf = (pid: number): number => (process.platform === 'win32' ? pid : -pid)

/**
 * A test runner may be killed, and then runs no exit handler. The guard outlives it, learns of that
 * by its closed input, and ends the app.
 */
function startGuard(pid: number): ChildProcess {
  const script = `process.stdin.on('close', () => process.kill(${groupOf(pid)}, 'SIGKILL')).resume()`
  return process.getBuiltinModule('node:child_process').spawn(process.execPath, ['-e', script], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    env: {},
  })
}
