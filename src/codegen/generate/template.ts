import { readFileSync, statSync } from 'node:fs'
import { mapValues } from '../../common/map-values.js'
import { quote } from '../../common/string-literal.js'
import { camelCase, pascalCase } from '../../openapi/export/document/names.js'
import { decode } from '../../openapi/load/decode.js'
import { sourceError } from '../../sources/source-error.js'
import { docComment } from '../code/comment.js'
import { Handlebars } from '../handlebars.js'
import type { TemplateContext } from './context-types.js'

/** The contents of a template or a partial. */
interface TemplateFile {
  readonly file: string
  readonly text: string
}

interface Template extends TemplateFile {
  readonly partials: Readonly<Record<string, TemplateFile>>
  /** Whether it writes markup, in which values must be escaped. */
  readonly escapes: boolean
}

const words = (text: unknown): string[] =>
  pascalCase(String(text))
    .split(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u)
    .map((word) => word.toLowerCase())

const HELPERS: Readonly<Record<string, (...values: unknown[]) => unknown>> = {
  camelCase: (text) => camelCase(String(text)),
  pascalCase: (text) => pascalCase(String(text)),
  kebabCase: (text) => words(text).join('-'),
  snakeCase: (text) => words(text).join('_'),
  constantCase: (text) => words(text).join('_').toUpperCase(),
  upperCase: (text) => String(text).toUpperCase(),
  lowerCase: (text) => String(text).toLowerCase(),
  json: (value, indent) => JSON.stringify(value ?? null, null, Number(indent ?? 0)),
  quote: (text) => quote(String(text)),
  comment: (...paragraphs) => docComment(paragraphs).trimEnd(),
  join: (list, separator = ', ') => [list ?? []].flat().join(String(separator)),
  includes: (list, value) => [list].flat().includes(value),
  eq: (a, b) => a === b,
  not: (value) => !isSet(value),
  and: (...values) => values.every(isSet),
  or: (...values) => values.some(isSet),
}

/** Truthiness as in `#if`: an empty array is false too. */
const isSet = (value: unknown): boolean => Boolean(value) && !Handlebars.Utils.isEmpty(value)

/** Reads a template with Unix line endings, so that its output is the same everywhere. */
export function readTemplateFile(file: string): TemplateFile {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw sourceError({ file }, 'There is no such template. Check the path.')
  return { file, text: decode(readFileSync(file), file).text.replaceAll('\r\n', '\n') }
}

/** Renders a template. A name missing from the context is an error, not an empty string. */
export function renderTemplate(template: Template, context: TemplateContext): string {
  const handlebars = Handlebars.create()
  for (const [name, helper] of Object.entries(HELPERS)) {
    // Handlebars adds its own options as a last argument.
    handlebars.registerHelper(name, (...values: unknown[]) => helper(...values.slice(0, -1)))
  }
  const compile = ({ file, text }: TemplateFile): Handlebars.TemplateDelegate => {
    const render = handlebars.compile(text, { strict: true, noEscape: !template.escapes })
    return (values, options) => {
      try {
        return render(values, options)
      } catch (error) {
        throw explain(error as Error & { lineNumber?: number }, file)
      }
    }
  }
  return compile(template)(context, { partials: mapValues(template.partials, compile) })
}

function explain(error: Error & { lineNumber?: number }, file: string): Error {
  if (error.name === 'TenonError') return error
  const [, parsed] = /^(?:Parse|Lexical) error on line (\d+)/.exec(error.message) ?? []
  const [, unknown] = /^"(.*?)" not defined in/.exec(error.message) ?? []
  const cause = unknown
    ? `The context has no "${unknown}" here. Check the name; within #each, reach outer values with @root.`
    : `${parsed ? 'This is not valid Handlebars' : error.message.replace(/ - \d+:\d+$/, '')}. Fix the template.`
  return sourceError({ file, line: error.lineNumber ?? Number(parsed) }, cause, error)
}
