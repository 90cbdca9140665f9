import type { Command } from 'commander'

/** Words that the other commands use too. */
interface SharedHelp {
  readonly source: string
  readonly remote: string
}

/** Declares `tenon mock` and `tenon docs`. */
export function addTestingCommands(program: Command, help: SharedHelp): void {
  const onSource = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<source>', help.source)
      .option('--remote', help.remote)
  const serving = (name: string, description: string): Command =>
    onSource(name, description)
      .option('--port <n>', 'the port; 0 for any free one', '4010')
      .option('--hostname <name>', 'the address to listen on', '127.0.0.1')
      .option('--seed <seed>', 'gives other data; one seed always gives the same')
      .option('--latency <ms>', 'hold each reply back')
      .option('--stream-pause <ms>', 'the pause between the items of a stream', '100')
      .option('--no-cors', 'do not let the pages of other origins call it')
      .option('--watch', "reload when a file in the source's folder changes")
      .option('--quiet', 'do not log requests')

  serving('mock', 'serve a contract with its examples and made-up data').action(
    async (source, options) => (await import('./mock.js')).runMock(source, options),
  )

  serving('docs', 'serve the docs page over a mock, or write it as static files')
    .option('--out <dir>', 'write static files to this folder instead of serving')
    .option('--dry-run', 'say what would be written, and write nothing')
    .option('--force', 'overwrite files that a person wrote or edited')
    .action(async (source, options) => (await import('./docs.js')).runDocs(source, options))
}
