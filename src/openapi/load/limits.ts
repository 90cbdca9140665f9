import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { Fault } from './file-error.js'

/** Resource limits for loading an API description. */
export interface LoadLimits {
  /** Bytes of all files together. */
  readonly bytes: number
  /** Files, local and remote. */
  readonly files: number
  /** Levels of nesting, after expanding aliases and other files. */
  readonly depth: number
  /** Values that YAML aliases and inlined references add. Every 100 characters count as one more. */
  readonly expansion: number
  /** Bytes of one remote file. */
  readonly remoteBytes: number
  /** Milliseconds spent waiting for all remote files together. */
  readonly remoteMs: number
}

const DEFAULT_LOAD_LIMITS: LoadLimits = {
  bytes: 128 * 2 ** 20,
  files: 10_000,
  depth: 256,
  expansion: 2_000_000,
  remoteBytes: 32 * 2 ** 20,
  remoteMs: 60_000,
}

export function withDefaultLimits(limits: Partial<LoadLimits> = {}): LoadLimits {
  checkOptionNames('"limits"', limits, Object.keys(DEFAULT_LOAD_LIMITS))
  for (const [name, limit] of Object.entries(limits)) {
    if (typeof limit === 'number' && limit >= 0) continue
    throw invalidOption(`The limit "${name}" is ${String(limit)}. Give a number, 0 or more.`)
  }
  return { ...DEFAULT_LOAD_LIMITS, ...limits }
}

const LIMIT_MESSAGES: Readonly<Record<keyof LoadLimits, string>> = {
  bytes: 'The description is larger than # bytes.',
  files: 'The description has more than # files.',
  depth: 'This is nested more than # levels deep.',
  expansion: 'Aliases and references expand to more than # values.',
  remoteBytes: 'The remote file is larger than # bytes.',
  remoteMs: 'Remote files took more than # ms to arrive.',
}

export function limitExceeded(name: keyof LoadLimits, limits: LoadLimits): Fault {
  return {
    code: 'LIMIT_EXCEEDED',
    reason: LIMIT_MESSAGES[name].replace('#', limits[name].toLocaleString('en')),
    remedy: `If that is intended, raise the limit "${name}".`,
  }
}

/** What is left of the limits that all the files of one description share. */
export interface Budget {
  readonly limits: LoadLimits
  bytes: number
  expansion: number
  remoteMs: number
}

export function budgetOf(limits: LoadLimits): Budget {
  return { limits, bytes: limits.bytes, expansion: limits.expansion, remoteMs: limits.remoteMs }
}

/** How much a scalar counts towards the limit `expansion`. */
export const weightOf = (characters: number): number => 1 + Math.floor(characters / 100)
