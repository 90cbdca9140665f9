import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, inject, test } from 'vitest'
import { run } from '../support/run.js'
import { type Edit, editDeclarations } from './edit-declarations.js'
import { tsc } from './programs.js'
import { compareExports } from './signatures.js'

const [project, release] = [inject('project'), inject('release')]
const today = join(project, 'node_modules/tenonkit')

beforeAll(() =>
  run(release, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly', '--noCheck']),
)

/** A copy of today's package with these edits. */
function edited(name: string, edits: Edit[]) {
  const copy = join(project, name)
  cpSync(today, copy, { recursive: true })
  editDeclarations(copy, edits)
  return copy
}

test('every export of the release can be used as it was', () => {
  const { checked, faults } = compareExports(release, today)
  expect(faults).toEqual([])
  expect(checked).toBe(544)
})

describe('a break is reported', () => {
  // Each is in an export of its own, since only the first fault of an export is given.
  const BREAKS: [kind: string, fault: string, ...Edit][] = [
    [
      'a narrowed parameter',
      '(mediaType): was string | undefined',
      'tenonkit binary',
      'mediaType?: string',
      "mediaType?: 'a/b'",
    ],
    [
      'a narrowed parameter of a generic',
      '(call): was',
      'tenonkit/client unwrap',
      ' | PromiseLike<R>',
      '',
    ],
    [
      'a narrowed parameter of a method',
      '.delete(key): was string',
      'tenonkit/stores Store',
      'delete(key: string',
      "delete(key: 'a'",
    ],
    [
      'a narrowed constraint',
      '<1>.more: is now required',
      'tenonkit/client listen',
      'R extends Result',
      'R extends Result & { more: 1 }',
    ],
    [
      'a parameter made required',
      '(): needs more arguments',
      'tenonkit/stores memoryStore',
      'options?:',
      'options:',
    ],
    [
      'an option made required',
      '.port: is now required',
      'tenonkit/node ServeOptions',
      'port?:',
      'port:',
    ],
    [
      'a new required option',
      '.more: is now required',
      'tenonkit/client RetryOptions',
      /}$/,
      'more: 1 }',
    ],
    [
      'a removed option',
      '.maxAgeMs: is gone',
      'tenonkit/server CorsOptions',
      'readonly maxAgeMs?: number;',
      '',
    ],
    [
      'a removed member of a class',
      '.code: is gone',
      'tenonkit TenonError',
      'readonly code: string;',
      '',
    ],
    [
      'a widened result',
      '.url: was string, is string | null',
      'tenonkit/node RunningServer',
      'url: string',
      'url: string | null',
    ],
    [
      'a result that became any',
      '(): was string, is any',
      'tenonkit buildPath',
      /: string;$/,
      ': any;',
    ],
    [
      'a removed overload',
      ': lost overload 2',
      'tenonkit/next NextHandler',
      /\(request: Request.*/,
      '',
    ],
    [
      'a new type parameter',
      ': needs a new type argument',
      'tenonkit/query createQueries',
      '<C extends object',
      '<C extends object, D',
    ],
    [
      'a narrowed branch of a conditional type',
      '',
      'tenonkit SocketHandlers',
      '? unknown :',
      '? { more: 1 } :',
    ],
    ['an export that leads nowhere', ': was (options', 'tenonkit/ops health', /.*/s, ''],
  ]
  let faults: string[]
  beforeAll(() => {
    const edits = BREAKS.map(([, , ...edit]) => edit)
    faults = compareExports(release, edited('narrowed', edits)).faults
  })

  test.each(BREAKS)('for %s', (_, fault, name) => {
    const ofExport = faults.filter((one) => /^\S+ \w+/.exec(one)?.[0] === name)
    expect(ofExport).toContainEqual(expect.stringContaining(name + fault))
  })
})

test('what breaks no program is not reported', () => {
  const copy = edited('widened', [
    ['tenonkit/node ServeOptions', /}$/, 'more?: 1 }'],
    ['tenonkit/node RunningServer', /}$/, 'more: 1 }'],
    ['tenonkit/server Server', /}$/, 'more: 1 }'],
    ['tenonkit/server RequestInfo', /}$/, 'more: 1 }'],
    ['tenonkit/testing VerifyReport', /}$/, 'more: 1 }'],
    ['tenonkit/client RetryOptions', 'attempts?: number', 'attempts?: number | string'],
    ['tenonkit/client unwrap', /\bR\b/g, 'Renamed'],
    ['tenonkit/client listen', /\): ListenerOf/, ', more?: 1): ListenerOf'],
    ['tenonkit/query createQueries', '<C extends object', '<C extends object, D = 1'],
    ['tenonkit TenonError', /}$/, '#private; private more }'],
    // Its parts move to a type with another name, which is not exported.
    ['tenonkit/server CorsOptions', /^(.*?){(.*)/s, '$1 extends Moved {}\ninterface Moved {$2'],
  ])
  expect(compareExports(release, copy).faults).toEqual([])
})
