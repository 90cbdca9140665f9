import { describe, expect, test } from 'vitest'
import * as edit from './edit-source.js'

const { addImport, mentions, replaceCode } = edit
const into = ['routes:']

// The fixtures are properties, which parse only inside an object.
const inObject = (text) => `({\n${text}\n})`
const addMember = (text, member) => edit.addMember(inObject(text), member)?.slice(3, -3)
const membersOf = (text, selector) => edit.membersOf(inObject(text), selector)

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

test.each([
  ['a regex literal after an arrow', 'a: () => /}/'],
  ['a quote in a regex literal', "a: x && /'/.test(y) ? '}' : 1"],
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source code
  ['a nested template', 'a: `${x ? `}` : 1}`'],
  ['type arguments', 'a: f<A, b>(<T>x)'],
  ['a conditional over several lines', 'a: x ?\n    b : c'],
  ['a quoted key', "'a': 1"],
])('%s hides neither a member nor the end of the object', (_, member) => {
  const text = `routes: {\n  ${member},\n}`
  expect(membersOf(text, into)).toEqual(['a'])
  expect(addMember(text, { into, code: 'b' })).toBe(`routes: {\n  ${member},\n  b,\n}`)
})

test.each([
  ['const handlers: Of<() => {}> = @ satisfies X', ['handlers']],
  ['defineContract<X>({ openapi: { routes: {} }, "routes": @ })', ['defineContract()', 'routes:']],
  ['function list() { const f = () => { return {} }; return @ }', ['list', 'return']],
  ['const { plugins } = x; f(g({ plugins: @ }))', ['plugins:']],
  ['const list = () => (@)', ['list', 'return']],
  ['const a = group({ auth: [{}, {}] }, @)', ['a', 'group()', 1]],
  ['interface T extends Of<{}> {}; class A { m(@d x) {} }; const a = @', ['a']],
])('selects the right object in %s', (text, into) => {
  const fill = (object) => text.replace(/@(?!d)/, object)
  expect(edit.addMember(fill('{}'), { into, code: 'b' })).toBe(fill('{\n  b,\n}'))
})

test('mentions sees spreads and templates', () => {
  expect(mentions('f(...posts)', 'posts')).toBe(true)
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source code
  expect(mentions('`${posts}`', 'posts')).toBe(true)
})

test('replaceCode skips comments and other functions', () => {
  const text = '// (_a: A)\nfunction f(_a: A) {}\nfunction g(_a: A) {}'
  expect(replaceCode(text, ['g'], ['_a:', 'a:'])).toBe(text.replace('g(_a', 'g(a'))
})

test.each([
  ["import {\n  a, // it's 'z'\n} from 'a'\n", "import {\n  a, // it's 'z'\n} from 'a'\n@"],
  ["import a from 'a'; f({\n})", "import a from 'a';\n@ f({\n})"],
  ["import a from 'a' /* one\ntwo */", "import a from 'a'\n@ /* one\ntwo */"],
  ["import a from 'a' // why\nf()", "import a from 'a' // why\n@f()"],
  ["import a from 'a'\n// why\nimport c from 'c'", "import a from 'a'\n@// why\nimport c from 'c'"],
  [
    "// eslint-disable-next-line\nimport c from 'c'",
    "@// eslint-disable-next-line\nimport c from 'c'",
  ],
  ["// Licence\nimport c from 'c'", "// Licence\n@import c from 'c'"],
  ["#!/bin/node\n'use server'\nf()", "#!/bin/node\n'use server'\n@f()"],
])('addImport finds its place in %j', (before, after) => {
  expect(addImport(before, '{ b }', 'b')).toBe(after.replace('@', "import { b } from 'b'\n"))
})

test('a member of several lines is indented with tabs throughout, in a file that uses them', () => {
  const edited = edit.addMember('const a = {\n\tb,\n}', { into: ['a'], code: 'c: {\n  d,\n}' })
  expect(edited).toBe('const a = {\n\tb,\n\tc: {\n\t\td,\n\t},\n}')
})
