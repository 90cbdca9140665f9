import { existsSync, readdirSync, statSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { sourceError } from './source-error.js'

const stemOf = (name: string): string => name.replace(/\.[^.]*$/, '').toLowerCase()

/** Throws unless the path is a file. The message shows the path as the user typed it. */
export function checkFile(file: string, from = '.'): void {
  const path = resolve(from, file)
  if (!existsSync(path)) {
    const similar = namesIn(dirname(path)).find((name) => stemOf(name) === stemOf(basename(path)))
    const remedy = similar ? `Did you mean ${join(dirname(file), similar)}?` : 'Check the path.'
    throw sourceError({ file }, `There is no such file. ${remedy}`)
  }
  if (!statSync(path).isDirectory()) return
  const likely = namesIn(path).find((name) => /^(contract|openapi|swagger)$/.test(stemOf(name)))
  const remedy = likely ? `Did you mean ${join(file, likely)}?` : 'Name a file.'
  throw sourceError({ file }, `This is a folder. ${remedy}`)
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort()
  } catch {
    return []
  }
}
