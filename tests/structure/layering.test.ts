import { describe, expect, test } from 'vitest'
import { filesUnder, readText } from '../support/repository.js'
import { floorOf, folderOf, TOOLING } from './floors.js'
import { cyclesIn, type Edge, importsOf } from './import-graph.js'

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
    expect(edges).toContainEqual(['src/server/create-server.ts', 'src/contract/contract.ts'])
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

  test('has no cycle between files', () => {
    expect(cyclesIn(edges)).toEqual([])
  })

  test('has no cycle between folders', () => {
    const folders = edges.map(([from, to]): Edge => [folderOf(from), folderOf(to)])
    expect(cyclesIn(folders.filter(([from, to]) => from !== to))).toEqual([])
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

  test('tells a cycle from a diamond', () => {
    const diamond = ['ab', 'ac', 'bd', 'cd'].map((pair) => [...pair] as unknown as Edge)
    expect(cyclesIn(diamond)).toEqual([])
    expect(cyclesIn([...diamond, ['d', 'a']])).toEqual(['a → b → d → a'])
  })
})
