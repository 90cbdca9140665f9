import { dirname, isAbsolute, join, relative } from 'node:path'
import type { Output, OutputKind } from '../../codegen/generate/output.js'
import { portable } from '../../codegen/generate/paths.js'
import { TenonError } from '../../common/error.js'
import { mapValues } from '../../common/map-values.js'
import type { Config, ModuleConfig } from '../config/config.js'

/** A module's configuration, with shared settings merged in and paths relative to the cwd. */
export interface ModuleSettings extends Omit<ModuleConfig, 'outputs'>, Pick<Config, 'conflicts'> {
  readonly name: string
  readonly root: string
  readonly overlays: readonly string[]
  readonly outputs: readonly Output[]
}

/** The modules of a configuration that lies in `folder`. */
export function settingsOf(config: Config, folder: string): ModuleSettings[] {
  const place = (path: string): string =>
    portable(join(folder, isAbsolute(path) ? relative('.', path) : path)).replace(/(?<=.)\/$/, '')
  return Object.entries(config.modules).map(([name, module]) => {
    const root = module.root ?? dirname(module.source)
    const fill = (path: string): string => place(filled(path, { module: name, root }))
    const outputs = Object.entries({ ...config.outputs, ...module.outputs }).flatMap(
      ([id, given]): Output[] => {
        if (!given) return []
        const output: Partial<Output> = typeof given === 'string' ? { path: given } : given
        const { path = '', template, partials, kind = id as OutputKind } = output
        const files = {
          path: fill(path),
          template: template && fill(template),
          partials: partials && mapValues(partials, fill),
        }
        return [{ ...output, ...files, id, kind: template ? 'template' : kind }]
      },
    )
    return {
      ...module,
      name,
      source: place(module.source),
      root: place(root),
      overlays: [...(config.overlays ?? []), ...(module.overlays ?? [])].map(fill),
      conflicts: config.conflicts,
      server: module.server && place(module.server),
      jobs: module.jobs && place(module.jobs),
      outputs,
    }
  })
}

function filled(path: string, values: Readonly<Record<string, string>>): string {
  return path.replace(/\{(\w*)\}/g, (placeholder, name) => {
    if (Object.hasOwn(values, name)) return values[name] as string
    const message = `The path "${path}" has the unknown placeholder ${placeholder}. Use {module} or {root}.`
    throw new TenonError('INVALID_OUTPUT', message)
  })
}
