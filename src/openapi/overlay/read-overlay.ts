import { isDeepStrictEqual } from 'node:util'
import { isExtension, isObject } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { DocumentError } from '../normalize/document/problems.js'

export interface Action {
  readonly target: string
  readonly update?: unknown
  readonly copy?: string
  readonly remove?: boolean
}

/** An OpenAPI Overlay document, version 1.0 or 1.1. */
interface Overlay {
  readonly overlay: string
  readonly extends?: string
  readonly actions: readonly Action[]
}

type FieldType = 'string' | 'boolean' | 'object' | 'list' | 'anything'

/** The fields of an object. Those marked `!` are required, and those marked `+` came with 1.1. */
type Fields = Readonly<Record<string, `${FieldType}${'' | '!' | '+'}`>>

const ROOT: Fields = { overlay: 'string!', info: 'object!', extends: 'string', actions: 'list!' }
const INFO: Fields = { title: 'string!', version: 'string!', description: 'string+' }
const ACTION: Fields = {
  target: 'string!',
  description: 'string',
  update: 'anything',
  copy: 'string+',
  remove: 'boolean',
}

export const overlayFault = (pointer: string, reason: string, remedy: string): DocumentError =>
  new DocumentError('INVALID_OVERLAY', { pointer, reason, remedy })

/** Checks that a document is an overlay. Throws a `DocumentError` at its first fault. */
export function readOverlay(document: unknown): Overlay {
  if (!isObject(document) || document.overlay === undefined) {
    throw overlayFault(
      '',
      'This is not an overlay: it has no "overlay" field at the top.',
      'Begin it with "overlay: 1.1.0", and give the API first.',
    )
  }
  const [, minor] = /^1\.([01])\.\d+$/.exec(String(document.overlay)) ?? []
  if (minor === undefined) {
    throw overlayFault(
      '/overlay',
      `The version "${document.overlay}" is not supported.`,
      'Use 1.0.0 or 1.1.0.',
    )
  }
  const isVersion10 = minor === '0'
  checkFields(document, ROOT, { pointer: '', isVersion10 })
  checkFields(document.info, INFO, { pointer: '/info', isVersion10 })
  const actions = document.actions as Action[]
  if (actions.length === 0)
    throw overlayFault('/actions', 'There are no actions.', 'Add one, or leave the overlay out.')
  for (const [index, action] of actions.entries()) {
    const pointer = `/actions/${index}`
    checkFields(action, ACTION, { pointer, isVersion10 })
    if (!action.target.startsWith('$'))
      throw overlayFault(`${pointer}/target`, 'A target is a JSONPath.', 'Begin it with "$".')
    if (actions.slice(0, index).some((earlier) => isDeepStrictEqual(earlier, action))) {
      throw overlayFault(
        pointer,
        'This action repeats an earlier one.',
        'Remove it or, if it is meant, give it a description of its own.',
      )
    }
  }
  return document as unknown as Overlay
}

function checkFields(
  object: unknown,
  fields: Fields,
  { pointer, isVersion10 }: { pointer: string; isVersion10: boolean },
): void {
  const names = Object.keys(fields)
  if (!isObject(object))
    throw overlayFault(pointer, 'An object belongs here.', `Give it: ${names.join(', ')}.`)
  for (const [name, value] of Object.entries(object)) {
    if (isExtension(name)) continue
    const at = childPointer(pointer, name)
    const spec = Object.hasOwn(fields, name) ? fields[name] : undefined
    if (!spec)
      throw overlayFault(at, `"${name}" is not a field here.`, `Use one of: ${names.join(', ')}.`)
    if (isVersion10 && spec.endsWith('+'))
      throw overlayFault(at, `"${name}" came with Overlay 1.1.`, 'Write "overlay: 1.1.0".')
    const type = spec.replace(/[!+]/, '')
    if (type !== 'anything' && type !== (Array.isArray(value) ? 'list' : typeof value)) {
      const remedy =
        type === 'string' && typeof value === 'number' ? 'Put it in quotes.' : 'Correct it.'
      throw overlayFault(at, `"${name}" must be ${type === 'object' ? 'an' : 'a'} ${type}.`, remedy)
    }
  }
  const missing = names.find((name) => fields[name]?.endsWith('!') && !(name in object))
  if (missing) throw overlayFault(pointer, `"${missing}" is missing.`, 'Add it.')
}
