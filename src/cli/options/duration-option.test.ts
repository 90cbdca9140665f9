import { expect, test } from 'vitest'
import { durationOption } from './duration-option.js'

test('a duration is read with its unit', () => {
  const read = ['0', '250ms', '1.5s', '5m', '2h', undefined].map((text) =>
    durationOption('--t', text),
  )
  expect(read).toEqual([0, 250, 1500, 300_000, 7_200_000, undefined])
})

test.each(['10', '', 's', '-1s', '1 s', '1d', '0s', '600h'])('"%s" is refused', (text) => {
  expect(() => durationOption('--timeout', text, { least: 1 })).toThrow(/--timeout is .* its unit/)
})
