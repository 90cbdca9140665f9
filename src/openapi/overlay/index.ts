import { checkOptionNames, TenonError } from '../../common/error.js'
import { FileError, type FileLocation } from '../load/file-error.js'
import { DocumentError } from '../normalize/document/problems.js'
import { copyOf, Editor, kindOf, type Step } from './editor.js'
import { overlayFault, readOverlay } from './read-overlay.js'
import { type Node, select } from './select.js'

/** When two overlays write different values to one place: throw, or let the later one win. */
export const CONFLICT_POLICIES = ['error', 'warn', 'last-wins'] as const

export type ConflictPolicy = (typeof CONFLICT_POLICIES)[number]

/** An overlay as `loadDataFile` returns it, or `{ document }` for one in memory. */
interface OverlaySource {
  readonly document: unknown
  readonly locate?: (pointer: string) => FileLocation
}

interface OverlayWarning {
  readonly code: 'NO_MATCH' | 'NO_EFFECT' | 'OVERLAY_CONFLICT'
  /** Begins with the file and line of the action. */
  readonly message: string
}

export interface Overlaid {
  readonly document: unknown
  readonly warnings: readonly OverlayWarning[]
}

/**
 * Applies OpenAPI Overlay documents (1.0 and 1.1) in order, to a copy of `input`. Conflicts under
 * the default policy throw one `TenonError`, `OVERLAY_CONFLICT`, that lists them all.
 */
export function applyOverlays(
  input: unknown,
  overlays: readonly OverlaySource[],
  options: { readonly conflicts?: ConflictPolicy | undefined } = {},
): Overlaid {
  checkOptionNames('applyOverlays()', options, ['conflicts'])
  const { conflicts = 'error' } = options
  if (!CONFLICT_POLICIES.includes(conflicts)) {
    throw new TenonError(
      'UNKNOWN_OPTION',
      `"conflicts" is "${conflicts}". Use one of: ${CONFLICT_POLICIES.join(', ')}.`,
    )
  }
  const document = copyOf(input)
  const warnings: OverlayWarning[] = []
  const placeOf = ({ overlay, pointer }: Step): string => {
    const at = overlays[overlay]?.locate?.(pointer)
    return at ? `${at.file}:${at.line}` : `overlay ${overlay + 1} at #${pointer}`
  }
  const warn = (step: Step, { code, message }: OverlayWarning): void => {
    warnings.push({ code, message: `${placeOf(step)}: ${message}` })
  }
  const editor = new Editor((node, value, { earlier, later }) => {
    if (conflicts === 'last-wins') return
    const message = `This writes ${excerpt(value)} to #${node.pointer}, in conflict with ${excerpt(node.value)} from ${placeOf(earlier)}.`
    warn(later, { code: 'OVERLAY_CONFLICT', message })
  })

  for (const [overlay, source] of overlays.entries()) {
    try {
      const { actions, overlay: version } = readOverlay(source.document)
      const replacesPrimitives = version.startsWith('1.0')
      for (const [index, action] of actions.entries()) {
        const step = { action, overlay, pointer: `/actions/${index}`, replacesPrimitives }
        const warning = applyStep(step, document, editor)
        if (warning) warn(step, warning)
      }
    } catch (error) {
      throw error instanceof DocumentError && source.locate
        ? new FileError(error, source.locate(error.pointer))
        : error
    }
  }
  const clashes = warnings
    .filter(({ code }) => code === 'OVERLAY_CONFLICT')
    .map(({ message }) => message)
  if (conflicts === 'error' && clashes.length > 0) {
    const remedy =
      'Make them agree, remove the value before writing it again, or let the later win with --conflicts warn or last-wins (in a project, "conflicts").'
    throw new TenonError('OVERLAY_CONFLICT', [...clashes, remedy].join('\n'))
  }
  return { document, warnings }
}

const excerpt = (value: unknown): string => JSON.stringify(value).replace(/(?<=^.{80}).+/, '…')

/** Returns a warning if the action changes nothing. */
function applyStep(step: Step, document: unknown, editor: Editor): OverlayWarning | undefined {
  const { target, copy, update, remove } = step.action
  const [atTarget, atCopy] = [`${step.pointer}/target`, `${step.pointer}/copy`]
  const nodes = nodesAt(document, target, atTarget)
  if (nodes.length === 0)
    return { code: 'NO_MATCH', message: `The target ${target} matches nothing.` }
  if (remove) {
    if (nodes.some(({ parent }) => !parent))
      throw overlayFault(atTarget, 'The whole document cannot be removed.', 'Select a part of it.')
    editor.remove(nodes)
    return undefined
  }
  if ((copy === undefined) === (update === undefined)) {
    const cause =
      copy === undefined
        ? 'has no "update", "copy" or "remove"'
        : 'has both "update" and "copy", which cancel each other'
    return { code: 'NO_EFFECT', message: `This action does nothing: it ${cause}.` }
  }
  const kinds = new Set(nodes.map(({ value }) => kindOf(value)))
  if (kinds.size > 1) {
    const reason = `The target selects ${[...kinds].join(' and ')}.`
    throw overlayFault(atTarget, reason, 'Narrow it to nodes of one kind.')
  }
  const sources = copy === undefined ? [{ value: update }] : nodesAt(document, copy, atCopy)
  if (sources.length !== 1) {
    const reason = `${copy} selects ${sources.length} nodes.`
    throw overlayFault(atCopy, reason, 'Make it select exactly one.')
  }
  const value = copyOf(sources[0]?.value)
  for (const node of nodes) editor.update(node, value, step)
  return undefined
}

function nodesAt(document: unknown, path: string, pointer: string): Node[] {
  try {
    return select(document, path)
  } catch (error) {
    const cause = (error as Error).message.replace(/ \(.*\)$/s, '')
    throw overlayFault(
      pointer,
      `${path} is not JSONPath as RFC 9535 has it: ${cause}.`,
      "Quote unusual names, as in $.paths['/pets'], and write filters as [?@.name == 'id'] or [?@.tags[?@ == 'pets']].",
    )
  }
}
