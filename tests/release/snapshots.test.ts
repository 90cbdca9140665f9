import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject, test } from 'vitest'
import { readText } from '../support/repository.js'
import { temporaryFolder } from '../support/temporary-folder.js'
import { readErrorCodes, SOURCE } from '../surface/error-codes.js'
import { extract } from './history.js'
import { readReleased } from './programs.js'
import { brokenPromises } from './snapshots.js'

test.each(['exports', 'commands', 'error-codes'])(
  "nothing in the release's %s.txt is gone",
  (name) => {
    const path = `tests/surface/${name}.txt`
    expect(brokenPromises(readReleased(path), readText(path))).toEqual([])
  },
)

test("no code in the release's source is gone, though its snapshot lacked some", () => {
  const source = join(inject('release'), 'src')
  const files = readdirSync(source, { recursive: true, encoding: 'utf8' }).filter((file) =>
    SOURCE.test(file),
  )
  const codes = readErrorCodes(files.map((file) => join(source, file)))
  expect(codes).toEqual(expect.arrayContaining(['INVALID_RESPONSE', 'VERIFY_FAILED']))
  expect(brokenPromises(codes.join('\n'), readText('tests/surface/error-codes.txt'))).toEqual([])
})

test.each([
  ['A\nB', 'B\nC', ['A']],
  ['a\n  value x\nb', 'a\nb\n  value x', ['a: x', 'a: value x']],
  ['a\n  type T: b c', 'a\n  type T: c d', ['a: T.b']],
  ['a\n  type T: b?', 'a\n  value T: b? c?', []],
  [
    'tenon a\n  --b <c>; one of d, e; default d',
    'tenon a\n  --b <c>; one of e, f',
    ['tenon a: --b takes d', 'tenon a: --b default d'],
  ],
  [
    'tenon a\n  --b',
    'tenon a\n  --b; required\n  --c; required',
    ['tenon a: --b is now required', 'tenon a: --c is now required'],
  ],
  ['tenon a [b]', 'tenon a <b>', ['tenon a: argument 1 is now required']],
  ['tenon a <b>\n  --c <d>', 'tenon a [name] [more]\n  -c, --c <e>\ntenon f <g>', []],
])('from %j to %j breaks %j', (before, after, broken) => {
  expect(brokenPromises(before, after)).toEqual(broken)
})

test('a clone without the release is told the remedy', async () => {
  await expect(extract('1'.repeat(40), temporaryFolder())).rejects.toThrow('git fetch --unshallow')
})
