import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { onTestFinished } from 'vitest'
import { type CheckOptions, runChecks } from '../../src/governance/check/run-checks.js'
import { openProject } from '../../src/governance/project/project.js'
import { temporaryFolder } from './temporary-folder.js'

/** Makes a temporary folder with these files the working folder, until the test ends. */
export function enterFolder(files: Record<string, string | object> = {}) {
  const texts = Object.entries(files).map(([name, content]) => [
    name,
    typeof content === 'string' ? content : JSON.stringify(content, null, 2),
  ])
  const earlier = process.cwd()
  process.chdir(temporaryFolder(Object.fromEntries(texts)))
  onTestFinished(() => process.chdir(earlier))
}

export function git(...args: string[]) {
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgSign=false']
  execFileSync('git', [...settings.flatMap((one) => ['-c', one]), ...args], { stdio: 'pipe' })
}

/** Commits all that is in the working folder, to `main` if there is no repository yet. */
export function commit() {
  git('init', '--initial-branch=main')
  git('add', '--all')
  git('commit', '--message=Work')
}

export const read = (file: string) => readFileSync(file, 'utf8')

/** Replaces a text that must be there. */
export function edit(file: string, from: string | RegExp, to: string) {
  const changed = read(file).replace(from, to)
  if (changed === read(file)) throw new Error(`${file} has no ${from}`)
  writeFileSync(file, changed)
}

/** Runs checks, and gives each one's status, and all that they said as lines. */
export async function check(options: CheckOptions = {}) {
  const results = await runChecks(await openProject(), options)
  const lines = results.flatMap(({ violations }) =>
    violations.map(({ location: at, message, details = [] }) =>
      [at ? `${at.file}${at.line ? `:${at.line}` : ''}:` : [], message, details].flat().join(' '),
    ),
  )
  return { statuses: Object.fromEntries(results.map((one) => [one.name, one.status])), lines }
}

/** An OpenAPI document whose operations are `GET /name`, each with these fields. */
export function api(operations: Record<string, object>, rest: object = {}) {
  const responses = { 204: { description: 'Done' } }
  const paths = Object.entries(operations).map(([name, fields]) => [
    `/${name}`,
    { get: { operationId: name, summary: name, responses, ...fields } },
  ])
  const info = { title: 'Test', version: '1.0.0' }
  return { openapi: '3.1.0', info, security: [], paths: Object.fromEntries(paths), ...rest }
}
