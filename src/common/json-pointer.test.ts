import { expect, test } from 'vitest'
import { childPointer, followRefs, pathIn, pointerKeys, refKeys } from './json-pointer.js'

test.each(['a/b', 'a~b', '~1', '~01', ''])('the key "%s" survives a pointer', (key) => {
  expect(pointerKeys(childPointer('/x', key))).toEqual(['x', key])
})

test('a reference is percent-decoded, unless it was never encoded', () => {
  expect(refKeys('#/a%20b/c~1d')).toEqual(['a b', 'c/d'])
  expect(refKeys('#/100%')).toEqual(['100%'])
})

test('a chain of references is followed, and a broken one or a loop ends it', () => {
  const document = { a: { $ref: '#/b' }, b: { value: 1 }, loop: { $ref: '#/loop' } }
  expect(followRefs(document, { $ref: '#/a' })).toBe(document.b)
  expect(followRefs(document, { $ref: '#/none' })).toEqual({ $ref: '#/none' })
  expect(followRefs(document, document.loop)).toBe(document.loop)
})

test('in a path, only the position of a list item is a number', () => {
  expect(pathIn({ 0: [{}] }, ['0', '0', '0'])).toEqual(['0', 0, '0'])
})
