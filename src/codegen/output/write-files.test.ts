import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterEach, beforeEach, describe, expect, test } from 'vitest'
import { writeFiles } from './write-files.js'

let folder = ''
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'tenon-output-'))
})
afterEach(() => fs.rmSync(folder, { recursive: true }))

const read = (name) => fs.readFileSync(join(folder, name), 'utf8')
const put = (name, text) => fs.writeFileSync(join(folder, name), text)

describe.each([
  ['json', (value) => `{ "name": "${value}" }\n`],
  ['yaml', (value) => `name: ${value}\n`],
  ['typescript', (value) => `export const name = '${value}'\n`],
])('%s', (format, textOf) => {
  const write = (value, options) =>
    writeFiles([{ path: join(folder, 'out'), format, text: textOf(value) }], options)[0].action

  test('creates, keeps and updates its own file', () => {
    expect([write('first'), write('first'), write('second')]).toEqual(['create', 'keep', 'update'])
    expect(read('out')).toContain('second')
    expect(fs.readdirSync(folder)).toEqual(['out'])
  })

  test('CRLF is not an edit', () => {
    write('first')
    put('out', read('out').replaceAll('\n', '\r\n'))
    expect([write('first'), write('second')]).toEqual(['keep', 'update'])
  })

  test('an edit is kept, unless forced', () => {
    write('first')
    put('out', read('out').replace('first', 'mine'))
    expect(() => write('second')).toThrow(/was edited.*--force/s)
    expect(() => write('second', { dryRun: true })).toThrow(/was edited/)
    expect(read('out')).toContain('mine')
    expect(write('second', { force: true })).toBe('update')
  })

  test("a person's file is kept, but an empty one holds nothing to lose", () => {
    put('out', 'mine')
    expect(() => write('first')).toThrow(/not written by tenon/)
    put('out', '')
    expect(write('first')).toBe('update')
  })

  test('a dry run writes nothing', () => {
    expect(write('first', { dryRun: true })).toBe('create')
    expect(fs.readdirSync(folder)).toEqual([])
  })
})

const file = (name, text = 'new\n') => ({ path: join(folder, name), format: 'yaml', text })

test('one refusal stops every file', () => {
  put('b', 'mine')
  expect(() => writeFiles([file('a'), file('b')])).toThrow(/not written by tenon/)
  expect(fs.readdirSync(folder)).toEqual(['b'])
})

test('a failure midway undoes what was done', () => {
  writeFiles([file('old', 'old\n')])
  const before = read('old')
  // `clash` is free when it is checked, and a folder by the time it is renamed into place.
  const files = [file('old'), file('fresh'), file('clash'), file('clash/inner')]
  expect(() => writeFiles(files)).toThrow(/Cannot write .*clash: .*Nothing was written/)
  expect(fs.readdirSync(folder)).toEqual(['old'])
  expect(read('old')).toBe(before)
})

test('a link stays a link, and a file keeps its mode', () => {
  fs.symlinkSync('real', join(folder, 'link'))
  writeFiles([file('link', 'old\n')])
  fs.chmodSync(join(folder, 'real'), 0o600)
  writeFiles([file('link')])
  expect(read('real')).toContain('new')
  expect(fs.statSync(join(folder, 'real')).mode & 0o777).toBe(0o600)
})

test('a folder is never replaced', () => {
  expect(() => writeFiles([file('.')], { force: true })).toThrow(/it is a folder/)
})
