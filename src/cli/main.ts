#!/usr/bin/env node
import { createRequire } from 'node:module'
import type * as Commander from 'commander'
import { addProjectCommands } from './project-commands.js'
import { collect } from './repeated-option.js'
import { addScaffoldCommands } from './scaffold-commands.js'
import { addServiceCommands } from './service-commands.js'
import { addSurfaceCommands } from './surface-commands.js'
import { print, runProgram } from './terminal.js'
import { addTestingCommands } from './testing-commands.js'

// Commander is CommonJS. Requiring it spares Node the scan for its exports that an import needs.
const require = createRequire(import.meta.url)
const { Command, Option }: typeof Commander = require('commander')

const SOURCE = 'an OpenAPI file, a blueprint, or a module whose default export is a contract'
const REMOTE = 'fetch the http and https references of an OpenAPI file'

const program = new Command('tenon')
  .description('Contract-first APIs for TypeScript.')
  .version(require('../../package.json').version)
  .configureOutput({ writeOut: print })
  .showHelpAfterError('Run with --help for usage.')
  .exitOverride()

addScaffoldCommands(program, Option)

program
  .command('export')
  .description('write the OpenAPI document of a contract')
  .argument('<source>', SOURCE)
  .option('--out <file>', 'write to a file instead of stdout; YAML if it ends in .yaml or .yml')
  .addOption(
    new Option('--openapi <version>', 'the version to write')
      .choices(['3.0', '3.1', '3.2'])
      .default('3.1'),
  )
  .addOption(
    new Option('--asyncapi', 'write the AsyncAPI document of its sockets instead').conflicts([
      'openapi',
      'published',
    ]),
  )
  .option('--published', 'only published operations; exit 1 if one reaches something internal')
  .option('--remote', REMOTE)
  .option('--dry-run', 'say what would be written, and write nothing')
  .option('--force', 'overwrite a file that a person wrote or edited')
  .action(async (source, options) => (await import('./export.js')).runExport(source, options))

program
  .command('import')
  .description('write the types, the contract and a client for an OpenAPI file')
  .argument('<file>', 'Swagger 2.0, OpenAPI 3 or a blueprint, in JSON or YAML')
  .requiredOption('--out <dir>', 'the folder to write to')
  .option('--tag <tag>', 'only operations with this tag; may be repeated', collect)
  .option('--path <path>', 'only operations at or below this path; may be repeated', collect)
  .option('--dates', 'give date-time values as Date')
  .option('--int64', 'give int64 values as bigint, with no digit lost')
  .option('--handlers', 'also write query options, and a handler for each route that has none')
  .option('--no-handlers', 'do not, even for a blueprint')
  .option('--zod', 'write the schemas as Zod source')
  .option('--remote', REMOTE)
  .option('--all-warnings', 'print every warning, not five of each kind')
  .option('--dry-run', 'say what would be written, and write nothing')
  .option('--force', 'overwrite files that a person wrote or edited')
  .action(async (file, options) => (await import('./import.js')).runImport(file, options))

program
  .command('generate-client')
  .description('write a typed client that holds no schemas')
  .argument('<source>', SOURCE)
  .requiredOption('--out <dir>', 'the folder to write to')
  .option('--remote', REMOTE)
  .option('--dry-run', 'say what would be written, and write nothing')
  .option('--force', 'overwrite files that a person wrote or edited')
  .action(async (source, options) =>
    (await import('./generate-client.js')).runGenerateClient(source, options),
  )

program
  .command('routes')
  .description('list the routes of a contract')
  .argument('<source>', SOURCE)
  .option('--json', 'print JSON instead of a table')
  .option('--remote', REMOTE)
  .action(async (source, options) => (await import('./routes.js')).runRoutes(source, options))

addProjectCommands(program)
addServiceCommands(program)
addSurfaceCommands(program, { source: SOURCE, remote: REMOTE })
addTestingCommands(program, { source: SOURCE, remote: REMOTE })

const ANY_SOURCE = `${SOURCE}; as git-ref:path, the one at that commit`

program
  .command('diff')
  .description('report what a revision changes for callers; exit 1 on a breaking change')
  .argument('<base>', ANY_SOURCE)
  .argument('<revision>', 'the same, as it is to become')
  .addOption(
    new Option('--format <format>', 'how to print')
      .choices(['text', 'json', 'markdown', 'github'])
      .default('text'),
  )
  .option('--json', 'the same as --format json')
  .option('--accept <file>', 'a list of accepted breaks, each with its id and a reason')
  .option('--consumer <source>', 'report only what affects the caller that this describes')
  .addOption(
    new Option('--fail-on <level>', 'the least level that gives exit 1')
      .choices(['breaking', 'warning'])
      .default('breaking'),
  )
  .option('--undeclared', 'assume that senders use properties which their schemas do not declare')
  .option('--remote', REMOTE)
  .action(async (base, revision, options) =>
    (await import('./diff.js')).runDiff(base, revision, options),
  )

program
  .command('sync')
  .description("check a consumer's operations against a provider's")
  .argument('<consumer>', ANY_SOURCE)
  .argument('<provider>', 'the same, for the API that it calls')
  .option('--json', 'print JSON instead of text')
  .option('--remote', REMOTE)
  .action(async (consumer, provider, options) =>
    (await import('./sync.js')).runSync(consumer, provider, options),
  )

program
  .command('lint')
  .description('check that a description is valid and well designed; exit 1 on an error')
  .argument('<source...>', ANY_SOURCE)
  .option('--strict', 'exit 1 on a warning too')
  .addOption(
    new Option('--format <format>', 'how to print')
      .choices(['text', 'json', 'github'])
      .default('text'),
  )
  .option('--json', 'the same as --format json')
  .option('--rules <file>', 'the severities of rules; by default tenon.lint.yaml')
  .option('--rule <name=severity>', 'set a rule to error, warning or off; may be repeated', collect)
  .option('--ruleset <file>', 'a Spectral ruleset to run too; by default .spectral.yaml')
  .option('--remote', REMOTE)
  .action(async (sources, options) => (await import('./lint.js')).runLint(sources, options))

program
  .command('overlay')
  .description('apply OpenAPI Overlay documents, in order')
  .argument('<file>', `${SOURCE}; or alone, an overlay with "extends"`)
  .argument('[overlay...]', 'Overlay 1.0 or 1.1, in JSON or YAML')
  .addOption(
    new Option('--conflicts <policy>', 'when two overlays write different values to one place')
      .choices(['error', 'warn', 'last-wins'])
      .default('error'),
  )
  .option('--bundle', 'bring referenced files into the document first')
  .option('--out <file>', 'write to a file instead of stdout; YAML if it ends in .yaml or .yml')
  .option('--remote', REMOTE)
  .option('--dry-run', 'say what would be written, and write nothing')
  .option('--force', 'overwrite a file that a person wrote or edited')
  .action(async (file, overlays, options) =>
    (await import('./overlay.js')).runOverlay(file, overlays, options),
  )

await runProgram(() => program.parseAsync())
