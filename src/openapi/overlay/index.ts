import { checkOptionNames, TenonError } from '../../common/error.js'
import { FileError, type FileLocation } from '../load/file-error.js'
import { DocumentError } from '../normalize/document/problems.js'
import { type Clash, copyOf, Editor, kindOf, type Pen } from './editor.js'
import { type Action, overlayFault, readOverlay } from './read-overlay.js'
import { type Node, select } from './select.js'

/** What to do when two overlays write different values to one place. Past `error`, the later wins. */
export const CONFLICT_POLICIES = ['error', 'warn', 'last-wins'] as const

export type ConflictPolicy = (typeof CONFLICT_POLICIES)[number]

/** An overlay as `loadDataFile` gives it, or `{ document }` for one in memory. */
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

/** One action, and where it is written. */
interface Author {
  readonly overlay: number
  readonly pointer: string
  readonly source: OverlaySource
}

interface Run {
  readonly document: unknown
  readonly editor: Editor<Author>
  readonly author: Author
  readonly isOld: boolean
  warn(code: OverlayWarning['code'], message: string): void
  onClash(clash: Clash<Author>): void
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
  const shared = { document: copyOf(input), editor: new Editor<Author>() }
  const warnings: OverlayWarning[] = []
  for (const [overlay, source] of overlays.entries()) {
    try {
      const { actions, overlay: version } = readOverlay(source.document)
      for (const [index, action] of actions.entries()) {
        const author = { overlay, source, pointer: `/actions/${index}` }
        const warn: Run['warn'] = (code, message) =>
          warnings.push({ code, message: `${placeOf(author)}: ${message}` })
        const onClash: Run['onClash'] = (clash) =>
          conflicts === 'last-wins' || warn('OVERLAY_CONFLICT', describeClash(clash))
        applyAction(action, { ...shared, author, isOld: version.startsWith('1.0'), warn, onClash })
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
  return { document: shared.document, warnings }
}

function placeOf({ overlay, pointer, source }: Author): string {
  const at = source.locate?.(pointer)
  return at ? `${at.file}:${at.line}` : `overlay ${overlay + 1} at #${pointer}`
}

function describeClash({ pointer, earlier, values }: Clash<Author>): string {
  const [first, second] = values.map((value) => JSON.stringify(value).replace(/(?<=^.{80}).+/, '…'))
  return `This writes ${second} to #${pointer}, in conflict with ${first} from ${placeOf(earlier)}.`
}

function applyAction(action: Action, run: Run): void {
  const { editor, author, warn } = run
  const { target, copy, update } = action
  const nodes = nodesAt(target, 'target', run)
  const fault = (field: string, reason: string, remedy: string): never => {
    throw overlayFault(`${author.pointer}/${field}`, reason, remedy)
  }
  if (nodes.length === 0) warn('NO_MATCH', `The target ${target} matches nothing.`)
  else if (action.remove) {
    if (nodes.some(({ parent }) => !parent))
      fault('target', 'The whole document cannot be removed.', 'Select a part of it.')
    editor.remove(nodes)
  } else if ((copy === undefined) === (update === undefined)) {
    const cause =
      copy === undefined
        ? 'has no "update", "copy" or "remove"'
        : 'has both "update" and "copy", which cancel each other'
    warn('NO_EFFECT', `This action does nothing: it ${cause}.`)
  } else {
    const kinds = new Set(nodes.map(({ value }) => kindOf(value)))
    if (kinds.size > 1)
      fault(
        'target',
        `The target selects ${[...kinds].join(' and ')}.`,
        'Narrow it to nodes of one kind.',
      )
    const sources = copy === undefined ? [{ value: update }] : nodesAt(copy, 'copy', run)
    if (sources.length !== 1)
      fault('copy', `${copy} selects ${sources.length} nodes.`, 'Make it select exactly one.')
    const value = copyOf(sources[0]?.value)
    const pen: Pen<Author> = {
      author,
      isRival: ({ overlay }) => overlay !== author.overlay,
      replacesPrimitives: run.isOld,
      onClash: run.onClash,
      onMismatch: (node, given) =>
        fault(
          copy === undefined ? 'update' : 'copy',
          `#${node.pointer} is ${kindOf(node.value)}, and ${kindOf(given)} cannot be merged into it.`,
          'To replace it, remove it in an action before this one, and add it to its parent.',
        ),
    }
    for (const node of nodes) editor.update(node, value, pen)
  }
}

function nodesAt(path: string, field: 'target' | 'copy', { document, author }: Run): Node[] {
  try {
    return select(document, path)
  } catch (error) {
    const cause = (error as Error).message.replace(/ \(.*\)$/s, '')
    throw overlayFault(
      `${author.pointer}/${field}`,
      `${path} is not JSONPath as RFC 9535 has it: ${cause}.`,
      "Quote unusual names, as in $.paths['/pets'], and write filters as [?@.name == 'id'] or [?@.tags[?@ == 'pets']].",
    )
  }
}
