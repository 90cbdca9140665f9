import { createJobs, job } from '../../../jobs/index.js'
import { checkIdentifier, invalidArgument, parseName } from '../../../sources/shorthand/names.js'
import { replaceCode } from '../../code/edit-source.js'
import type { Draft } from '../draft.js'
import { fieldImports, parseFields } from '../fields.js'
import { localName, register } from '../project.js'
import { render } from '../templates.js'

interface JobOptions {
  readonly name: string
  /** The fields of its payload. */
  readonly fields: readonly string[]
  readonly schedule?: string
}

const LIST = 'src/jobs/list.ts'

/** Adds a job with a test, and registers it with the app's queue. */
export function addJob(draft: Draft, options: JobOptions): void {
  const { camel: name, kebab } = parseName(options.name, 'A job')
  checkIdentifier(name, ['job', 'z', 'prose'])
  const fields = parseFields(options.fields)
  const { schedule } = options
  if (schedule !== undefined && fields.length > 0) {
    throw invalidArgument('A schedule gives a job no payload. Leave out the fields or --schedule.')
  }
  // The queue would reject a bad schedule only when the app next starts.
  createJobs({ [name]: job({ schedule, run() {} }) }, { env: {} })

  draft.edit(LIST, (text) => replaceCode(text, ['listJobs'], ['_tools:', 'tools:']))
  const exported = localName(draft, LIST, name)
  register(draft, LIST, {
    name,
    into: ['listJobs', 'return'],
    code: `${name}: ${exported}(tools)`,
    imports: [[`{ ${exported} }`, `./${kebab}.js`]],
  })
  const values = { name, exported, schedule, fields, fieldImports: fieldImports(fields) }
  draft.create(`src/jobs/${kebab}.ts`, render('single/job.ts', values))
  draft.create(`src/jobs/${kebab}.test.ts`, render('single/job.test.ts', values))
}
