#!/usr/bin/env node
import { runProgram } from './output/terminal.js'
import { createProgram } from './program.js'

await runProgram(() => createProgram().parseAsync())
