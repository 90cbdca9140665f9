import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { quote } from '../../common/string-literal.js'
import { keyOf } from '../code/expression.js'
import { portable } from '../generate/paths.js'
import { Handlebars } from '../handlebars.js'
import { OWN_PACKAGE } from './own-package.js'

const TEMPLATES = join(OWN_PACKAGE, 'templates')

const compiled = new Map<string, HandlebarsTemplateDelegate>()

/** Renders one file of `templates/`. Nothing is escaped, so text goes through `quote` or `key`. */
export function render(template: string, values: object): string {
  const read = (): string =>
    readFileSync(join(TEMPLATES, `${template}.hbs`), 'utf8').replaceAll('\r\n', '\n')
  const fill = compiled.get(template) ?? Handlebars.compile(read(), { noEscape: true })
  compiled.set(template, fill)
  return fill(values, { helpers: { quote, key: keyOf } })
}

/**
 * Renders a folder of `templates/`, and leaves out the files that come out empty. In a path,
 * `__name__` stands for a value, and `dot-` for a dot, since npm packs no `.gitignore`.
 */
export function renderFolder(folder: string, values: object): [path: string, text: string][] {
  const names = readdirSync(join(TEMPLATES, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.hbs'))
    .map((name) => portable(name.slice(0, -'.hbs'.length)))
  return names.sort().flatMap((name) => {
    const text = render(`${folder}/${name}`, values)
    const path = name
      .replace(/^dot-/, '.')
      .replace(/__(\w+)__/, (_, key) => Reflect.get(values, key))
    return text ? [[path, text]] : []
  })
}
