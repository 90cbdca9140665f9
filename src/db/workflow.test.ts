import { expect, test } from 'vitest'
import { workflow } from './workflow.js'

function checkout(log: string[], broken: readonly string[]) {
  const act = (action: string) => {
    log.push(action)
    if (broken.includes(action)) throw new Error(`cannot ${action}`)
    return action
  }
  return workflow<{ item: string }>()
    .step('seat', { run: ({ item }) => act(`hold ${item}`), undo: (held) => act(`un${held}`) })
    .step('note', { run: () => act('note') })
    .step('payment', { run: async () => act('charge'), undo: async () => act('refund') })
    .step('ticket', { run: (_, { payment }) => act(`print ${payment}`), undo: () => act('shred') })
}

test('each step sees the input and the results before it', async () => {
  const results = await checkout([], []).run({ item: 'A1' })
  expect(results).toEqual({
    seat: 'hold A1',
    note: 'note',
    payment: 'charge',
    ticket: 'print charge',
  })
})

test('a failure undoes the finished steps in reverse, and is thrown as it was', async () => {
  const log: string[] = []
  const running = checkout(log, ['print charge']).run({ item: 'A1' })
  await expect(running).rejects.toThrow('cannot print charge')
  expect(log.slice(4)).toEqual(['refund', 'unhold A1'])
})

test('an undo that fails is reported, and the others still run', async () => {
  const log: string[] = []
  const running = checkout(log, ['print charge', 'refund']).run({ item: 'A1' })
  const error = await running.catch((thrown) => thrown)
  expect(error.message).toContain('Step "ticket" failed, and so did the undoing of "payment"')
  expect(error.cause.errors).toHaveLength(2)
  expect(log.at(-1)).toBe('unhold A1')
})

test('two steps cannot share a name', () => {
  expect(() => checkout([], []).step('seat', { run() {} })).toThrow('a name of its own')
})
