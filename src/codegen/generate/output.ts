import type { TemplateContext } from './context-types.js'

/** What Tenon can write without a template. */
export const OUTPUT_KINDS = [
  'contract',
  'client',
  'service',
  'deps',
  'manifest',
  'openapi',
  'published',
  'docs',
] as const

export type OutputKind = (typeof OUTPUT_KINDS)[number]

/** The boolean fields of the template context that can enable an output. */
export const CONDITIONS = [
  'hasPublished',
  'hasMiddleware',
  'hasDependencies',
  'hasJobs',
  'hasViews',
] as const

export type Condition = (typeof CONDITIONS)[number]

/** A condition, its negation, or a predicate function. */
export type When = Condition | `!${Condition}` | ((context: TemplateContext) => boolean)

/** One output of one module, with its placeholders filled in. */
export interface Output {
  readonly id: string
  readonly kind: OutputKind | 'template'
  readonly path: string
  readonly when?: When | undefined
  readonly once?: boolean | undefined
  readonly template?: string | undefined
  /** Partial files, keyed by the name that a template includes them by. */
  readonly partials?: Readonly<Record<string, string>> | undefined
  readonly data?: Readonly<Record<string, unknown>> | undefined
}
