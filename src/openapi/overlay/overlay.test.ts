import { expect, test } from 'vitest'
import { applyOverlays } from './index.js'

const overlay = (actions, version = '1.1.0') => ({
  document: { overlay: version, info: { title: '', version: '1' }, actions },
})
const apply = (document, ...actions) => applyOverlays(document, [overlay(actions)]).document
const writing = (target, update) => overlay([{ target, update }])

test.each([
  [
    { a: { b: 1, c: [1] } },
    { target: '$.a', update: { b: null, c: [2], d: {} } },
    { a: { b: null, c: [1, 2], d: {} } },
  ],
  [{ a: [1] }, { target: '$.a', update: { b: 1 } }, { a: [1, { b: 1 }] }],
  [{ a: [1, 2] }, { target: '$.a[0, 0]', remove: true }, { a: [2] }],
  [{ a: [1, 2, 1, [1]] }, { target: '$..[?@ == 1]', remove: true }, { a: [2, []] }],
  [{ a: 1 }, { target: '$.a', update: 2, remove: true }, {}],
  [{ a: { b: [1] } }, { target: '$.a', copy: '$.a' }, { a: { b: [1, 1] } }],
  [{ "it's": 1 }, { target: '$.*', update: false }, { "it's": false }],
  [
    [
      { a: 1, b: 1 },
      { a: 1, b: 1, c: 1 },
    ],
    { target: '$[?@.a && @.b && @.c]', remove: true },
    [{ a: 1, b: 1 }],
  ],
])('%j with %j', (document, action, expected) => {
  const before = structuredClone(document)
  expect(apply(document, action)).toEqual(expected)
  expect(document).toEqual(before)
})

test('places that shared one object, or got one update, are changed apart', () => {
  const shared = { n: 1 }
  const actions = [
    { target: '$.*', update: { list: [] } },
    { target: '$.a', update: { n: 2, list: [1] } },
  ]
  expect(apply({ a: shared, b: shared }, ...actions)).toEqual({
    a: { n: 2, list: [1] },
    b: { n: 1, list: [] },
  })
})

test('__proto__ is a name like any other', () => {
  const result = apply({}, { target: '$', update: JSON.parse('{"__proto__":{"polluted":1}}') })
  expect(JSON.stringify(result)).toBe('{"__proto__":{"polluted":1}}')
  expect({}.polluted).toBeUndefined()
})

test.each([
  [{ target: '$', update: { a: [] } }, /#\/a is an object, and a list cannot be merged/],
  [{ target: '$.*', update: 1 }, /selects an object and a primitive/],
  [{ target: '$.a', copy: '$.nothing' }, /selects 0 nodes/],
  [{ target: '$', remove: true }, /whole document/],
  [{ target: '$.a~', remove: true }, /is not JSONPath/],
  [{ target: '$', updates: {} }, /"updates" is not a field/],
])('%j is refused', (action, message) => {
  expect(() => apply({ a: {}, b: 1 }, action)).toThrow(message)
})

test('warns of what does nothing, and reads a name with a hyphen', () => {
  const actions = [{ target: '$.b', remove: true }, { target: '$' }, { target: '$.x-a', update: 2 }]
  const { document, warnings } = applyOverlays({ 'x-a': 1 }, [overlay(actions, '1.0.0')])
  expect(document).toEqual({ 'x-a': 2 })
  expect(warnings.map(({ code }) => code)).toEqual(['NO_MATCH', 'NO_EFFECT'])
})

test('two overlays that write different values to one place follow the policy', () => {
  const overlays = [writing('$', { a: { b: 1 } }), writing('$.a.b', 2)]
  expect(() => applyOverlays({}, overlays)).toThrow(
    /overlay 2 .* writes 2 to #\/a\/b, in conflict with 1 from overlay 1/,
  )
  expect(applyOverlays({}, overlays, { conflicts: 'warn' })).toMatchObject({
    document: { a: { b: 2 } },
    warnings: [{ code: 'OVERLAY_CONFLICT' }],
  })
  expect(applyOverlays({}, overlays, { conflicts: 'last-wins' })).toEqual({
    document: { a: { b: 2 } },
    warnings: [],
  })
})

test.each([
  ['the same value', [writing('$.a', 2), writing('$', { a: 2 })]],
  [
    'one overlay',
    [
      overlay([
        { target: '$.a', update: 2 },
        { target: '$.a', update: 3 },
      ]),
    ],
  ],
  [
    'a value that was removed first',
    [
      writing('$.a', 2),
      overlay([
        { target: '$.a', remove: true },
        { target: '$', update: { a: 3 } },
      ]),
    ],
  ],
  [
    'an item that has moved up',
    [
      writing('$.list[0]', 5),
      overlay([
        { target: '$.list[0]', remove: true },
        { target: '$.list[0]', update: 6 },
      ]),
    ],
  ],
])('there is no conflict over %s', (_, overlays) => {
  expect(applyOverlays({ a: 1, list: [1, 2] }, overlays).warnings).toEqual([])
})

test('a parameter that two overlays add is one place', () => {
  const adding = (required) => writing('$.parameters', { name: 'id', in: 'header', required })
  expect(
    applyOverlays({ parameters: [] }, [adding(true), adding(true)]).document.parameters,
  ).toHaveLength(1)
  expect(() => applyOverlays({ parameters: [] }, [adding(true), adding(false)])).toThrow(/conflict/)
})
