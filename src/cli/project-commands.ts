import type { Command, Option } from 'commander'

/** Takes `--only a,b` and `--only a --only b` alike. */
const list = (value: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...value.split(',').map((one) => one.trim()),
]

/** Declares `tenon generate`, `check` and `deps`, which work on a project's configuration. */
export function addProjectCommands(program: Command): void {
  const onProject = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .option('--config <file>', 'by default the nearest tenon.config.ts or tenon.config.yaml')
      .option('--json', 'print JSON instead of text')
  const withChoices = (flags: string, description: string, choices: string[]): Option =>
    program.createOption(flags, description).choices(choices).default(choices[0])
  const alone = (flags: string, description: string, others: string[]): Option =>
    program.createOption(flags, description).conflicts(others)

  onProject('generate', "write the outputs of a project's modules")
    .option('--module <names>', 'only for these modules', list)
    .option('--only <outputs>', 'only these outputs', list)
    .option('--watch', 'generate again after each change')
    .option('--dry-run', 'say what would be written, and write nothing')
    .option('--force', 'ignore input hashes, and overwrite files that a person wrote or edited')
    .action(async (options) => (await import('./generate.js')).runGenerate(options))

  onProject('check', "run a project's guardrails, gate by gate; exit 1 if one fails")
    .option('--only <checks>', 'only these checks', list)
    .option('--skip <checks>', 'all but these checks', list)
    .option('--gate <numbers>', 'only these gates, from 1 to 5', list)
    .option('--list', 'list the checks, and run none')
    .option('--base <ref>', 'the git ref to compare with; by default the main branch')
    .option('--changed-files <file>', 'a list of the changed paths, in place of git; - is stdin')
    .option('--generate', 'generate between gates 2 and 3')
    .option('--fix', 'mend what can be mended, and check it again')
    .option('--force', 'let --fix and --generate overwrite files that a person edited')
    .addOption(withChoices('--format <format>', 'how to print', ['text', 'json', 'github']))
    .action(async (options) => (await import('./check.js')).runCheck(options))

  onProject('deps', 'show which modules call which, as a Mermaid graph')
    .addOption(
      alone('--impact <target>', 'all that a change to a module or module.operation reaches', [
        'whoDependsOn',
        'validate',
      ]),
    )
    .addOption(
      alone('--who-depends-on <target>', 'what calls a module or module.operation', ['validate']),
    )
    .option('--validate', 'exit 1 on a cycle, or an operation that is unknown or not published')
    .action(async (options) => (await import('./deps.js')).runDeps(options))
}
