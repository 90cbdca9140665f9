import { spawnSync } from 'node:child_process'
import { delimiter, resolve } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { TenonError } from '../../common/error.js'
import type { CheckConfig } from '../config/config.js'
import type { Check, Violation } from './check.js'

const TIMEOUT_MS = 600_000
const SHOWN_LINES = 40

/** The exit codes of a POSIX shell and of cmd.exe for a command that cannot be found or run. */
const NOT_FOUND = [126, 127, 9009]

/** The team's own commands, as checks. */
export function commandChecks({ commands = {} }: CheckConfig): Check[] {
  return Object.entries(commands).map(([name, given]) => {
    const { run, fix, timeoutMs = TIMEOUT_MS } = typeof given === 'string' ? { run: given } : given
    return {
      name,
      gate: 5,
      description: run,
      run: async () => ({ violations: runCommand(run, timeoutMs) }),
      ...(fix !== undefined && { fix: async () => runCommand(fix, timeoutMs) }),
    }
  })
}

function runCommand(command: string, timeoutMs: number): Violation[] {
  const PATH = [resolve('node_modules/.bin'), process.env.PATH].join(delimiter)
  const { status, signal, error, stdout, stderr } = spawnSync(command, {
    shell: true,
    encoding: 'utf8',
    env: { ...process.env, PATH },
    stdio: ['ignore', 'pipe', 'pipe'],
    maxBuffer: Infinity,
    timeout: timeoutMs,
    killSignal: 'SIGKILL',
  })
  if (error || NOT_FOUND.includes(status ?? 0)) {
    const hasTimedOut = Object(error).code === 'ETIMEDOUT'
    const cause = hasTimedOut
      ? `took more than ${timeoutMs} ms. Raise its "timeoutMs".`
      : `could not be run: ${error?.message ?? stderr.trim()}`
    throw new TenonError('COMMAND_FAILED', `"${command}" ${cause}`)
  }
  if (status === 0) return []
  const output = stripVTControlCharacters([stdout, stderr].join('\n')).split(/\r?\n/)
  const message = `"${command}" ended with ${signal ?? `exit code ${status}`}.`
  return [{ severity: 'error', message, details: output.filter(Boolean).slice(-SHOWN_LINES) }]
}
