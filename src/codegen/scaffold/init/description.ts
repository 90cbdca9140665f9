import { readFileSync } from 'node:fs'
import { extname } from 'node:path'
import type { Contract } from '../../../contract/contract.js'
import { loadOpenApi } from '../../../openapi/load/index.js'
import { isBlueprint } from '../../../sources/blueprint/is-blueprint.js'
import { isModule, loadSource } from '../../../sources/load-source.js'
import { sourceError } from '../../../sources/source-error.js'
import { stamp } from '../../../sources/stamp.js'
import { portable } from '../../generate/paths.js'
import { handlerFiles } from '../../handlers/handler-files.js'
import { importFiles } from '../../import/generate.js'
import { documentFile } from '../../output/document-file.js'
import type { Draft } from '../draft.js'

interface Description {
  /** The project's own copy. */
  readonly file: string
  readonly contract: Contract
}

export const API_FOLDER = 'src/api'

const CONTEXT = "export type { Context, User } from '../context.js'\n"

const REFERS_ELSEWHERE = /\$ref['"]?\s*:\s*['"]?[^#'"\s]/

/** Copies an OpenAPI file or a blueprint into a project, with its contract and its handlers. */
export async function addDescription(draft: Draft, source: string): Promise<Description> {
  if (isModule(source)) {
    throw sourceError({ file: source }, 'This is a module. Give an OpenAPI file or a blueprint.')
  }
  const contract = await loadSource(source)
  const extension = extname(source).toLowerCase() === '.json' ? 'json' : 'yaml'
  const file = `${isBlueprint(source) ? 'blueprint' : 'openapi'}.${extension}`
  const bytes = readFileSync(source)
  // The files that it refers to are not copied, so they are bundled into the copy.
  const copy = REFERS_ELSEWHERE.test(bytes.toString().replaceAll('\0', ''))
    ? (await documentFile(file, (await loadOpenApi(source)).document as object)).text
    : bytes
  const isInPlace = draft.has(file) && readFileSync(`${draft.root}/${file}`).equals(bytes)
  if (!isInPlace) draft.create(file, copy)

  const out = API_FOLDER
  const { generated, startingPoints } = handlerFiles(contract, { out, context: CONTEXT })
  for (const { path, text, format } of [...importFiles(contract, { out }), ...generated]) {
    draft.create(portable(path), stamp(text, format))
  }
  for (const { path, text } of startingPoints) draft.create(portable(path), text)
  return { file, contract }
}
