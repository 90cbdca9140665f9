import { cpus } from 'node:os'

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)]

export const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length)

export const machine = () => `${cpus().length} × ${cpus()[0].model.trim()}, Node ${process.version}`

/** Prints rows as a Markdown table, the first being its head. */
export function printTable([head, ...rows]) {
  const line = (cells) => `| ${cells.join(' | ')} |`
  console.log([line(head), line(head.map(() => '---')), ...rows.map(line), ''].join('\n'))
}

/** Measures each contender in turn, round after round, and gives the median of each. */
export async function interleave(contenders, rounds, measure) {
  const samples = contenders.map(() => [])
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      // Each round begins with another, so that none always follows the same one.
      const at = (turn + round) % contenders.length
      samples[at].push(await measure(contenders[at]))
    }
  }
  return samples.map(median)
}
