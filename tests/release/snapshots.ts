/** What a snapshot of tests/surface promised, and a later one does not. Additions do not count. */
export function brokenPromises(before: string, after: string) {
  const [was, now] = [read(before), read(after)]
  const gone = [...was.offers].filter((offer) => !now.offers.has(offer))
  const demanded = [...now.demands]
    .filter(([demand, command]) => was.offers.has(command) && !was.demands.has(demand))
    .map(([demand]) => `${demand} is now required`)
  return [...gone, ...demanded]
}

/** Splits a snapshot into single facts, since a line changes when something is only added to it. */
function read(snapshot: string) {
  const offers = new Set<string>()
  const demands = new Map<string, string>()
  let heading = ''
  for (const line of snapshot.split('\n').filter(Boolean)) {
    const isHeading = !line.startsWith(' ')
    if (isHeading) heading = line.replace(/ [<[].*/, '')
    const parse = isHeading ? argumentsOf : line.startsWith('  -') ? flagOf : exportOf
    const { offered, required } = parse(line.trim())
    offers.add(heading)
    for (const fact of offered) offers.add(`${heading}: ${fact}`)
    for (const fact of required) demands.set(`${heading}: ${fact}`, heading)
  }
  return { offers, demands }
}

function argumentsOf(line: string) {
  const all = line.match(/[<[]\S+/g) ?? []
  const named = (test: RegExp, suffix = '') =>
    all.flatMap((text, index) => (test.test(text) ? `argument ${index + 1}${suffix}` : []))
  return { offered: [...named(/./), ...named(/\.\.\./, ' repeats')], required: named(/^</) }
}

function flagOf(line: string) {
  const [usage = '', ...traits] = line.split('; ')
  const names = usage.match(/(?<!\S)-[\w-]+/g) ?? []
  const name = names.at(-1)
  const facts = traits.flatMap((trait) => {
    if (trait === 'required') return []
    if (!trait.startsWith('one of ')) return trait
    return trait
      .slice('one of '.length)
      .split(', ')
      .map((choice) => `takes ${choice}`)
  })
  if (/[<[]/.test(usage)) facts.push('takes a value')
  if (!usage.includes('<')) facts.push('stands alone')
  if (usage.includes('...')) facts.push('repeats')
  return {
    offered: [...names, ...facts.map((fact) => `${name} ${fact}`)],
    required: traits.includes('required') ? [name] : [],
  }
}

/** Whether a member may become required or optional is for signatures.test.ts to say. */
function exportOf(line: string) {
  const [kind, name, ...members] = line.replace(/[:?]/g, '').split(' ')
  const asValue = kind === 'value' ? [`value ${name}`] : []
  return { offered: [name, ...asValue, ...members.map((one) => `${name}.${one}`)], required: [] }
}
