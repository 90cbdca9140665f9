import { createRequire } from 'node:module'
import type * as Commander from 'commander'
import { addContractCommands } from './contract-commands.js'
import { addChangeCommands, addProjectCommands } from './governance-commands.js'
import { Command } from './options/shared-options.js'
import { print } from './output/terminal.js'
import { addScaffoldCommands } from './scaffold-commands.js'
import { addServiceCommands } from './service-commands.js'
import { addTestingCommands } from './testing-commands.js'

/** Declares every command and flag. A command's code is loaded only when it runs. */
export function createProgram(): Commander.Command {
  const program = new Command('tenon')
    .description('Contract-first APIs for TypeScript.')
    .version(createRequire(import.meta.url)('../../package.json').version)
    .configureOutput({ writeOut: print })
    .showHelpAfterError('Run with --help for usage.')
    .exitOverride()

  addScaffoldCommands(program.commandsGroup('Start and build:'))
  addContractCommands(program.commandsGroup('Use a contract:'))
  addTestingCommands(program.commandsGroup('Mock and test:'))
  addChangeCommands(program.commandsGroup('Review and change a description:'))
  addProjectCommands(program.commandsGroup('Keep a project of modules:'))
  addServiceCommands(program.commandsGroup('Run the database and jobs:'))
  return program.commandsGroup('Get help:').helpCommand(true)
}
