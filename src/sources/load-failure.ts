import { isAbsolute, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { TenonError } from '../common/error.js'
import { type Position, sourceError } from './source-error.js'

const OWN_FOLDER = fileURLToPath(new URL('..', import.meta.url))

/** Turns whatever loading `file` threw into one line with the location, the cause and the remedy. */
export function explainLoadFailure(error: unknown, file: string): TenonError {
  const { name, message = String(error), stack = '' }: Partial<Error> = Object(error)

  // jiti's message for a syntax error. The stack lacks the location, as the file never ran.
  const [, reason, broken, line] = /^\w*Error: (.*?)\.?\s*\n (.+):(\d+):\d+$/s.exec(message) ?? []
  if (broken) {
    const text = reason?.includes('\uFFFD')
      ? 'This is not UTF-8 text. Save it in that encoding.'
      : `${reason}. Fix the syntax.`
    return sourceError({ file: broken, line: Number(line) }, text, error)
  }

  const position = positionsIn(stack).find((one) => one.file === file || isUsers(one.file)) ?? {
    file,
  }
  const known = name === 'TenonError' ? message : explainImport(message)
  if (known) return sourceError(position, known, error)

  const thrown = `${name ? `${name}: ` : ''}${message.replace(/\.$/, '')}`
  const remedy = 'Fix it, or move code that must not run on import out of the contract.'
  return sourceError(position, `Loading it threw ${thrown}. ${remedy}`, error)
}

function positionsIn(stack: string): Position[] {
  const frames = stack.matchAll(/^\s+at (?:async )?(?:.*? \((.+):(\d+):\d+\)|(.+):(\d+):\d+)$/gm)
  return Array.from(frames, (frame) => {
    const place = frame[1] ?? frame[3] ?? ''
    const file = place.startsWith('file:') ? fileURLToPath(place) : place
    return { file, line: Number(frame[2] ?? frame[4]) }
  })
}

function isUsers(file: string): boolean {
  return (
    isAbsolute(file) && !file.startsWith(OWN_FOLDER) && !file.includes(`${sep}node_modules${sep}`)
  )
}

/** Explains the common import errors. */
function explainImport(message: string): string | undefined {
  const [, missing] = /^Cannot find (?:module|package) '([^']+)'/.exec(message) ?? []
  if (missing) return `Cannot find "${missing}". ${importRemedy(missing)}`

  const [, subpath, manifest] = /^Package subpath '\.(.*?)' is not .*? in (\S+)/.exec(message) ?? []
  if (subpath) return `The package has no subpath "${subpath}". See "exports" in ${manifest}.`

  const [, base] = /^File '(.+)' not found\.$/.exec(message) ?? []
  if (base)
    return `Its tsconfig.json extends "${base}", which is not there. Install it, or fix the path.`

  // This is how jiti compiles a call of an imported name.
  const [, called] = /^\(0 , _\w+\.([\w$]+)\) is not a function/.exec(message) ?? []
  return called && `The import "${called}" is not a function. Check its name and its module.`
}

function importRemedy(specifier: string): string {
  const [name] = /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(specifier) ?? []
  // Installing either by its name would fetch somebody else's package.
  if (name === 'tenon') return 'The package is named tenonkit.'
  if (name === 'tenonkit') return 'Install it in this project, from its git URL or its tarball.'
  if (name) return `Check the name, or run: npm install ${name}`
  return /^[./]/.test(specifier) ? 'Check the path.' : 'Check the "paths" of tsconfig.json.'
}
