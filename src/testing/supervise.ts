import type { ChildProcess } from 'node:child_process'
import { endsWithin } from '../common/alarm.js'

const GRACE_MS = 5000
const MAX_OUTPUT = 2 ** 16

interface Supervised {
  output: string
  /** How it ended, once it has. */
  end?: string
  stop(): Promise<void>
}

/** Collects the output of a process group's leader, and makes sure that the whole group ends. */
export function supervise(child: ChildProcess): Supervised {
  const guard = child.pid === undefined ? undefined : startGuard(child.pid)
  // `close` waits for every process that shares the output, such as one that `npm` started.
  const closed = new Promise((resolve) => child.once('close', resolve).once('error', resolve))
  let stopping: Promise<void> | undefined

  async function stop(): Promise<void> {
    signalAll(child, 'SIGTERM')
    await endsWithin(GRACE_MS, closed)
    signalAll(child, 'SIGKILL')
    await endsWithin(GRACE_MS, closed)
    guard?.kill('SIGKILL')
  }

  const supervised: Supervised = { output: '', stop: () => (stopping ??= stop()) }
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text) => {
      supervised.output = (supervised.output + text).slice(-MAX_OUTPUT)
    })
  }
  child.once('error', ({ message }) => {
    supervised.end = `could not be started: ${message}`
  })
  child.once('exit', (code, signal) => {
    supervised.end = `ended with ${signal ?? `exit code ${code}`} before it was ready`
  })
  return supervised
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
 * A test runner may be killed, and then runs no exit handler. The guard process outlives it, sees
 * its own stdin close, and kills the app.
 */
function startGuard(pid: number): ChildProcess {
  const script = `process.stdin.on('close', () => process.kill(${groupOf(pid)}, 'SIGKILL')).resume()`
  return process.getBuiltinModule('node:child_process').spawn(process.execPath, ['-e', script], {
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    env: {},
  })
}
