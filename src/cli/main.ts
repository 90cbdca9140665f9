#!/usr/bin/env node
import { createRequire } from 'node:module'
import type * as Commander from 'commander'
import { print, runProgram } from './terminal.js'

// Commander is CommonJS. Requiring it spares Node the scan for its exports that an import needs.
const require = createRequire(import.meta.url)
const { Command, Option }: typeof Commander = require('commander')

const SOURCE = 'a TypeScript or JavaScript module whose default export is a contract'

const program = new Command('tenon')
  .description('Contract-first APIs for TypeScript.')
  .version(require('../../package.json').version)
  .configureOutput({ writeOut: print })
  .showHelpAfterError('Run with --help for usage.')
  .exitOverride()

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
  .option('--dry-run', 'say what would be written, and write nothing')
  .option('--force', 'overwrite a file that a person wrote or edited')
  .action(async (source, options) => (await import('./export.js')).runExport(source, options))

program
  .command('routes')
  .description('list the routes of a contract')
  .argument('<source>', SOURCE)
  .option('--json', 'print JSON instead of a table')
  .action(async (source, options) => (await import('./routes.js')).runRoutes(source, options))

await runProgram(() => program.parseAsync())
