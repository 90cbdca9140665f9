import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { dirname, relative, resolve } from 'node:path'
import { filesIn, LEDGER_FILE, readLedger } from '../../codegen/generate/ledger.js'
import { isSourceFile, watchFolders } from '../../sources/watch-folders.js'
import { inputsOf } from './generate.js'
import type { Project } from './project.js'

const TEMPLATE = /\.(hbs|handlebars)$/i

interface Watch {
  /** The Node arguments for one generation run. */
  readonly command: readonly string[]
  /** Called after each run. */
  onRun(succeeded: boolean): void
  readonly stop: Promise<void>
}

/** Generates now and after each change. Node cannot unload a module, so each run is a new process. */
export async function generateAndWatch(project: Project, watch: Watch): Promise<void> {
  const inputs = inputsOf(project).map((file) => resolve(file))
  const outside = inputs.filter((file) => relative('.', file).startsWith('..')).map(dirname)
  const matters = (file: string): boolean =>
    inputs.includes(file) || ((isSourceFile(file) || TEMPLATE.test(file)) && !isGenerated(file))
  const folders = watchFolders(matters, schedule)
  let queue = Promise.resolve()
  let isWaiting = false

  function schedule(): void {
    if (!isWaiting) queue = queue.then(run)
    isWaiting = true
  }

  async function run(): Promise<void> {
    isWaiting = false
    for (const folder of ['.', ...outside]) folders.add(folder)
    const child = spawn(process.execPath, watch.command, { stdio: 'inherit' })
    const [code] = await once(child, 'exit')
    watch.onRun(code === 0)
  }

  schedule()
  await watch.stop
  folders.close()
  await queue
}

/** Writing these must not start another run. */
function isGenerated(file: string): boolean {
  try {
    return [LEDGER_FILE, ...filesIn(readLedger()).keys()].some((path) => resolve(path) === file)
  } catch {
    // The run that this starts reports the damaged ledger.
    return false
  }
}
