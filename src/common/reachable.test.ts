import { expect, test } from 'vitest'
import { reachable, withDependents } from './reachable.js'

const USES: Record<string, string[]> = { a: ['b', 'c'], b: ['d'], c: [], d: ['b'] }

test('each item is reached once, nearest first, despite a cycle', () => {
  expect([...reachable(['a'], (name) => USES[name] ?? [])]).toEqual(['a', 'b', 'c', 'd'])
})

test('dependents include those that use an item through others', () => {
  expect([...withDependents(['d'], Object.entries(USES))]).toEqual(['d', 'b', 'a'])
})
