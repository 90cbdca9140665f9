import { describe, expect, test } from 'vitest'
import { filesUnder, readText } from '../support/repository.js'
import { floorOf, folderOf, TOOLING } from './floors.js'
import { cyclesIn, type Edge, folderEdges, importsOf } from './import-graph.js'

const files = filesUnder('src', /(?<!\.test|\.test-d)\.tsx?$/)
const byStem = new Map(files.map((file) => [file.replace(/\.tsx?$/, ''), file]))
const edges = files.flatMap((file) =>
  importsOf(file, readText(file))
    // What is left out are imports within the text of generated code.
    .flatMap((stem) => byStem.get(stem) ?? [])
    .map((target): Edge => [file, target]),
)

const importsWhere = (matches: (from: string, to: string) => boolean) =>
  edges.filter((edge) => matches(...edge)).map((edge) => edge.join(' → '))

describe('the source', () => {
  test('has every file on a floor', () => {
    expect(files.filter((file) => floorOf(file) < 0)).toEqual([])
  })

  test('imports only from the same floor or below', () => {
    expect(edges).toContainEqual(['src/server/entry/create-server.ts', 'src/contract/contract.ts'])
    expect(importsWhere((from, to) => floorOf(to) > floorOf(from))).toEqual([])
  })

  test('keeps the client and the server apart', () => {
    const crosses = (...ends: string[]) => ends.map(folderOf).sort().join() === 'client,server'
    expect(importsWhere(crosses)).toEqual([])
  })

  test('keeps tooling out of production code', () => {
    const isTooling = (file: string) => TOOLING.includes(folderOf(file))
    expect(importsWhere((from, to) => isTooling(to) && !isTooling(from))).toEqual([])
  })

  test('keeps common code free of the rest', () => {
    const isCommon = (file: string) => folderOf(file) === 'common'
    expect(importsWhere((from, to) => isCommon(from) && !isCommon(to))).toEqual([])
  })

  test('needs no generator to mock, verify, diff, lint or sync', () => {
    const reads = (file: string) => /^src\/(testing|governance\/(diff|lint|sync))\//.test(file)
    expect(importsWhere((from, to) => reads(from) && folderOf(to) === 'codegen')).toEqual([])
  })

  test('has no cycle between files', () => {
    expect(cyclesIn(edges)).toEqual([])
  })

  test('has no cycle between folders', () => {
    const folders = edges.map(([from, to]): Edge => [folderOf(from), folderOf(to)])
    expect(cyclesIn(folders.filter(([from, to]) => from !== to))).toEqual([])
  })

  test('has no cycle between subfolders, at any depth', () => {
    expect(cyclesIn(folderEdges(edges))).toEqual([])
  })
})

describe('the import graph', () => {
  test('sees every form of import', () => {
    const text = [
      "import type { A } from './a.js'",
      "import {\n  b,\n  type B,\n} from '../b.js'",
      "export { c } from './c/index.js'",
      "import './d.js'",
      "const e = () => import('./e.js')",
      "import { z } from 'zod'",
    ].join('\n')
    expect(importsOf('src/x/file.ts', text)).toEqual([
      'src/x/a',
      'src/b',
      'src/x/c/index',
      'src/x/d',
      'src/x/e',
    ])
  })

  test.each([
    ['two subfolders', 'x/a/1.ts x/b/1.ts', 'x/b/2.ts x/a/2.ts', 'x/a → x/b → x/a'],
    ['their own subfolders', 'x/a/i/1.ts x/b/1.ts', 'x/b/j/1.ts x/a/2.ts', 'x/a → x/b → x/a'],
    ['a folder and its subfolder', 'x/1.ts x/a/1.ts', 'x/a/2.ts x/2.ts', 'x/* → x/a → x/*'],
  ])('sees a cycle between %s', (_, there, back, cycle) => {
    const imports = [there, back].map((pair) => pair.split(' ') as unknown as Edge)
    expect(cyclesIn(folderEdges(imports))).toEqual([cycle])
  })

  test('tells a cycle from a diamond', () => {
    const diamond = ['ab', 'ac', 'bd', 'cd'].map((pair) => [...pair] as unknown as Edge)
    expect(cyclesIn(diamond)).toEqual([])
    expect(cyclesIn([...diamond, ['d', 'a']])).toEqual(['a → b → d → a'])
  })
})
