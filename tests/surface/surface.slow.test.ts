import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createProgram } from '../../src/cli/program.js'
import { entries, filesUnder, root } from '../support/repository.js'
import { temporaryFolder } from '../support/temporary-folder.js'
import { isPiece, readErrorCodes, SOURCE } from './error-codes.js'
import { readExports } from './exports.js'

const PROMISE = `The public surface has changed. Whatever is gone, renamed or newly required breaks the
promise of docs/compatibility.md: put it back. What is new becomes a promise too: if you mean it, run
"npm run surface" and commit the result. A word in capitals that is no error code belongs in NOT_CODES
of error-codes.ts`

const exported = readExports()
const sources = filesUnder('src', SOURCE).map((file) => join(root, file))

const isKept = (lines, file) => expect(`${lines.join('\n')}\n`, PROMISE).toMatchFileSnapshot(file)

test('the exports are those of the snapshot', async () => {
  const lines = entries.flatMap(({ name: subpath }) => [
    subpath,
    ...exported
      .filter((one) => one.subpath === subpath)
      .map(({ kind, name, members }) =>
        [`  ${kind} ${name}`, members.join(' ')].filter(Boolean).join(': '),
      )
      .sort(),
  ])
  await isKept(lines, 'exports.txt')
})

test('the commands, arguments and flags are those of the snapshot', async () => {
  const help = createProgram().createHelp()
  const traitsOf = ({ mandatory, argChoices, defaultValue }) => [
    mandatory && 'required',
    argChoices && `one of ${argChoices.join(', ')}`,
    defaultValue !== undefined && `default ${defaultValue}`,
  ]
  const linesOf = (command) => [
    help.commandUsage(command).replace(' [options]', ''),
    ...command.options
      .map((option) => `  ${[option.flags, ...traitsOf(option)].filter(Boolean).join('; ')}`)
      .sort(),
    ...command.commands.toSorted((a, b) => (a.name() < b.name() ? -1 : 1)).flatMap(linesOf),
  ]
  await isKept(linesOf(createProgram()), 'commands.txt')
})

test('the error codes are those of the snapshot', async () => {
  const codes = readErrorCodes(sources)
  expect(codes.filter(isPiece), 'Write each code out in full').toEqual([])
  await isKept(codes, 'error-codes.txt')
})

test('a code is found however it is written', () => {
  const folder = temporaryFolder({
    'errors.ts': `
      class Sub extends TenonError { constructor() { super('IN_SUBCLASS', '') } }
      const held = "IN_VARIABLE"
      new TenonError(held ? 'IF_TRUE' : \`IF_FALSE\`, 'Not A_CODE.') // 'IN_COMMENT'
      const helper = (reason = 'DEFAULT') => Object.assign(new Error(), { code: 'ASSIGNED' })
      helper('TO_HELPER', 'GET', { AS_KEY: 400 }, \`PIECE_\${held}\`)`,
  })
  const found = readErrorCodes([join(folder, 'errors.ts')])
  expect(found.join(' ')).toBe(
    'ASSIGNED AS_KEY DEFAULT IF_FALSE IF_TRUE IN_SUBCLASS IN_VARIABLE PIECE_ TO_HELPER',
  )
  expect(found.filter(isPiece)).toEqual(['PIECE_'])
})

test('every export has a doc comment', () => {
  const bare = exported.filter(({ comment }) => !comment)
  expect(bare.map(({ subpath, name }) => `${name} in ${subpath}`)).toEqual([])
})

test('no name means two things', () => {
  const clashing = exported.filter(({ name, id }) =>
    exported.some((other) => other.name === name && other.id !== id),
  )
  expect(clashing.map(({ subpath, name }) => `${name} in ${subpath}`)).toEqual([])
})
