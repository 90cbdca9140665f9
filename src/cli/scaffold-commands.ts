import type * as Commander from 'commander'
import { QUESTIONS, TOPICS } from '../codegen/scaffold/init/choices.js'

const DRY_RUN = 'say what would be written, and write nothing'
const AUTH = 'false, jwt, apiKey or role:<name>; by default anyone who has logged in'
const MODULE = 'the module to add it to'

/** Declares `tenon init`, `add …`, `dev` and `build`. */
export function addScaffoldCommands(
  program: Commander.Command,
  Option: typeof Commander.Option,
): void {
  const init = program
    .command('init')
    .description('start a project')
    .argument('[dir]', 'a new or empty folder', '.')
  for (const name of TOPICS) {
    const { question, answers } = QUESTIONS[name]
    init.addOption(new Option(`--${name} <answer>`, question).choices(Object.keys(answers)))
  }
  init
    .option('-y, --yes', 'ask nothing: take the first choice wherever no flag answers')
    .addOption(new Option('--openapi <file>', 'start from a description').conflicts('blueprint'))
    .option('--blueprint <file>', 'start from a blueprint')
    .option('--tenon <spec>', 'depend on this, such as a git URL, and keep no copy in vendor/')
    .option('--no-git', 'make no git repository')
    .option('--force', 'write into a folder that is not empty; no file in it is replaced')
    .option('--dry-run', DRY_RUN)
    .action(async (dir, options) => (await import('./init.js')).runInit(dir, options))

  const add = program.command('add').description('add to a project that "tenon init" made')
  const adding = (usage: string, description: string): Commander.Command =>
    add
      .command(usage)
      .description(description)
      .option('--dry-run', DRY_RUN)
      .action(async function (this: Commander.Command) {
        const [name, fields] = this.processedArgs
        await (await import('./add.js')).runAdd(this.name(), { ...this.opts(), name, fields })
      })

  adding('resource <name> [fields...]', 'a table with its routes; a field is like title:string')
    .option('--paginated', 'list a page at a time')
    .option('--soft-delete', 'keep deleted rows, out of sight')
    .option('--auth <who>', AUTH)
    .option('--plural <name>', 'for the path and the table; by default the English plural')
    .option('--module <name>', MODULE)
    .addOption(
      new Option('--orm <name>', 'prisma adds a Prisma model').choices(['kysely', 'prisma']),
    )
  adding('route <group.name> [fields...]', 'a route that answers 501, with its query or body')
    .option('--method <method>', 'the HTTP method', 'GET')
    .option('--path <path>', "below the group's prefix, if it has one; by default from the name")
    .option('--returns <fields...>', 'the fields of its reply; by default it has none')
    .option('--auth <who>', AUTH)
    .option('--module <name>', MODULE)
  adding('module <name>', 'a part of the app with a contract of its own')
  adding('job <name> [fields...]', 'a background job, with the fields of its payload').option(
    '--schedule <cron>',
    'such as "0 9 * * 1" or @daily',
  )
  adding('view <name>', 'a page, rendered on the server with React')
    .option('--path <path>', 'by default from the name')
    .option('--static', 'render it once, and in "tenon build"')
    .option('--auth <who>', 'false, jwt, apiKey or role:<name>', 'false')
    .option('--module <name>', MODULE)
  adding('migration <name>', 'a migration to fill in')

  const running = (name: string, description: string): Commander.Command =>
    program
      .command(name)
      .description(description)
      .option('--entry <file>', 'what starts the server; by default src/main.ts')
      .option('--contract <file>', 'by default src/contract.ts')

  running('dev', 'run the project, and on each change restart it and say what changed for callers')
    .option('--port <n>', 'the port; by default PORT')
    .option('--no-typecheck', 'do not check types in the background')
    .action(async (options) => (await import('./dev.js')).runDev(options))

  running('build', 'check types, then bundle the project for plain Node; exit 1 on a fault')
    .option('--out <dir>', 'the folder to write to', 'dist')
    .option('--sourcemap', 'write source maps')
    .option('--no-typecheck', 'do not check types')
    .option(
      '--if-stale',
      'do nothing if the last build is of these sources, or cannot be redone here',
    )
    .option('--json', 'print JSON instead of text')
    .option('--dry-run', DRY_RUN)
    .option('--force', 'overwrite files that a person wrote or edited')
    .action(async (options) => (await import('./build.js')).runBuild(options))
}
