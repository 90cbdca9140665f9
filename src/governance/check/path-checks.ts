import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { filesIn, LEDGER_FILE, readLedger, stateOf } from '../../codegen/generate/ledger.js'
import { plural } from '../../common/wording.js'
import type { CheckConfig } from '../config/config.js'
import { type Check, errorIn, type Outcome, type Subject, skipped } from './check.js'
import { isInRepository, matcherOf } from './files.js'
import { EDITED, generatedAreaTest, NOT_GENERATED } from './generated-checks.js'

/** The base's rules apply as well as the current ones, or a change could remove the rule it breaks. */
interface Rules {
  readonly configs: readonly CheckConfig[]
  /** The files that were generated at the base. */
  readonly wereGenerated: readonly string[]
}

/** What is wrong with changing a path, if anything. */
type PathRule = (path: string) => string | undefined

const known = new WeakMap<Subject, Rules>()

async function rulesOf(subject: Subject): Promise<Rules> {
  const { project, change } = subject
  const own = project.config.check ?? {}
  const alone = { configs: [own], wereGenerated: [] }
  const base = isInRepository() ? change.base() : undefined
  if (typeof base !== 'object') return alone
  const rules =
    known.get(subject) ??
    (await change.atBase(base, async ({ config }, folder) => ({
      configs: [own, config.check ?? {}],
      wereGenerated: [...filesIn(readLedger(join(folder, LEDGER_FILE))).keys()],
    }))) ??
    alone
  known.set(subject, rules)
  return rules
}

function checkChangedFiles({ change }: Subject, rule: PathRule): Outcome {
  const files = change.files()
  if (typeof files === 'string') return skipped(files)
  const violations = files.flatMap((path) => {
    const fault = rule(path)
    return fault ? errorIn(path, fault) : []
  })
  return { violations, note: plural(files.length, 'changed file') }
}

const matchersFor = (key: 'allowed' | 'protected', { configs }: Rules): PathRule[] =>
  configs.flatMap(({ [key]: globs }) => (globs ? matcherOf(globs) : []))

export const allowedPaths: Check = {
  name: 'allowed',
  gate: 1,
  description: 'only allowed paths are changed',
  async run(subject) {
    const rules = await rulesOf(subject)
    const lists = matchersFor('allowed', rules)
    if (lists.length === 0) return skipped('"check.allowed" is not set')
    const ledger = readLedger()
    const generated = new Set([LEDGER_FILE, ...filesIn(ledger).keys(), ...rules.wereGenerated])
    const guarded = matchersFor('protected', rules)
    // These have checks of their own, so that approving a protected change takes one --skip.
    const isCheckedElsewhere = (path: string): boolean =>
      generated.has(path) || guarded.some((match) => match(path))
    return checkChangedFiles(subject, (path) =>
      isCheckedElsewhere(path) || lists.every((match) => match(path))
        ? undefined
        : 'This is outside "check.allowed". Undo the change, or have it approved with --skip allowed.',
    )
  },
}

export const protectedPaths: Check = {
  name: 'protected',
  gate: 1,
  description: 'no protected path is changed',
  async run(subject) {
    const lists = matchersFor('protected', await rulesOf(subject))
    if (lists.length === 0) return skipped('"check.protected" is not set')
    return checkChangedFiles(subject, (path) => {
      const glob = lists.map((match) => match(path)).find(Boolean)
      const remedy = 'Undo the change, or have it approved with --skip protected.'
      return glob && `This is protected by "${glob}". ${remedy}`
    })
  },
}

export const generatedPaths: Check = {
  name: 'generated',
  gate: 1,
  description: 'generated paths are changed only by generating',
  fix: ({ generate }) => generate(),
  async run(subject) {
    const ledger = readLedger()
    const recorded = filesIn(ledger)
    const isInGeneratedArea = generatedAreaTest(subject.project, ledger)
    if (recorded.size === 0) return skipped('nothing is generated')
    return checkChangedFiles(subject, (path) => {
      const record = recorded.get(path)
      if (record) return stateOf(path, record) === 'edited' ? EDITED : undefined
      return isInGeneratedArea(path) && existsSync(path) ? NOT_GENERATED : undefined
    })
  },
}
