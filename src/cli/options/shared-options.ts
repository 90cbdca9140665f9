import type { Command, Option } from 'commander'

export const SOURCE = 'an OpenAPI file, a blueprint, or a module whose default export is a contract'

// The flags that several commands take, each to be spread into `option()`.
export const AS_JSON = ['--json', 'print JSON instead of text'] as const
export const DRY_RUN = ['--dry-run', 'say what would be written, and write nothing'] as const
export const FORCE = ['--force', 'overwrite files that a person wrote or edited'] as const
export const REMOTE = ['--remote', 'let an OpenAPI file be a URL, or refer to URLs'] as const
export const OUT_DIR = ['--out <dir>', 'the folder to write to'] as const
export const OUT_FILE = [
  '--out <file>',
  'write to a file instead of stdout; YAML if it ends in .yaml or .yml',
] as const

/** Gathers the values of an option that may be repeated. */
export const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value]

/** `--format`, which prints text by default. */
export function formatOption(program: Command, others: readonly string[]): Option {
  return program
    .createOption('--format <format>', 'how to print')
    .choices(['text', 'json', ...others])
    .default('text')
}
