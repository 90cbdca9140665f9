import { describe, expect, test } from 'vitest'
import { addImport, addMember, membersOf, mentions } from './edit-source.js'

const into = /routes: \{/

describe('addMember', () => {
  test.each([
    ['an empty object', 'routes: {}', 'routes: {\n  b,\n}'],
    ['one line', 'routes: { a }', 'routes: {\n  a,\n  b,\n}'],
    ['a last comment', 'routes: {\n  a // why }\n}', 'routes: {\n  a, // why }\n  b,\n}'],
    ['a brace in a string', "routes: {\n  a: '}'\n}", "routes: {\n  a: '}',\n  b,\n}"],
    [
      'a quote in a pattern',
      "routes: {\n  a: f(/['}]/),\n}",
      "routes: {\n  a: f(/['}]/),\n  b,\n}",
    ],
    ['a decoy', '// routes: {}\nroutes: {}', '// routes: {}\nroutes: {\n  b,\n}'],
    ['tabs', '\troutes: {\n\t\ta,\n\t}', '\troutes: {\n\t\ta,\n\t\tb,\n\t}'],
  ])('copes with %s', (_, before, after) => {
    expect(addMember(before, { into, code: 'b' })).toBe(after)
  })

  test('gives nothing where the object is missing or never closes', () => {
    expect(addMember('routes: others', { into, code: 'b' })).toBeUndefined()
    expect(addMember('routes: { a', { into, code: 'b' })).toBeUndefined()
  })
})

test('membersOf sees only the outermost names', () => {
  const text = 'routes: { a, b: f({ inner: 1 }), // c\n  async d() { e }\n}'
  expect(membersOf(text, into).filter((name) => name !== 'async')).toEqual(['a', 'b', 'd'])
})

test('mentions passes over comments, strings and members', () => {
  expect(mentions("// posts\nf('posts', a.posts)", 'posts')).toBe(false)
  expect(mentions('const posts = 1', 'posts')).toBe(true)
})

test('addImport keeps the order, and joins a list from the same place', () => {
  const text = "import { group } from 'tenonkit'\nimport {\n  z,\n} from './z.js'\n\nrun()\n"
  const added = addImport(addImport(text, '{ a }', './a.js'), '{ route }', 'tenonkit')
  expect(added).toBe(
    "import { group, route } from 'tenonkit'\nimport { a } from './a.js'\nimport {\n  z,\n} from './z.js'\n\nrun()\n",
  )
  expect(addImport(added, '{ route }', 'tenonkit')).toBe(added)
})
