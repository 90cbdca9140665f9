import { oneLine } from '../../common/wording.js'
import { formatJson } from '../../common/write-json.js'
import {
  calledBy,
  type Dependent,
  dependentsOf,
  faultsOf,
  graphOf,
  mermaidOf,
  targetOf,
} from '../../governance/project/graph.js'
import { openProject } from '../../governance/project/project.js'
import { warn } from '../../sources/openapi-file.js'
import { formatTable } from '../output/table.js'
import { print } from '../output/terminal.js'

interface DepsOptions {
  readonly config?: string
  readonly impact?: string
  readonly whoDependsOn?: string
  readonly validate?: boolean
  readonly json?: boolean
}

export async function runDeps(options: DepsOptions): Promise<void> {
  const { config, impact, whoDependsOn, validate, json } = options
  const report = (data: object, text: string): void =>
    print(json ? formatJson({ formatVersion: 1, ...data }) : text)
  const project = await openProject({ config, onWarning: warn })
  const graph = await graphOf(project)
  const faults = faultsOf(graph)
  if (validate) {
    if (faults.length > 0) process.exitCode = 1
    const lines = faults.length > 0 ? faults : ['Every dependency is a published operation.']
    return report({ faults }, lines.map((line) => `${oneLine(line)}\n`).join(''))
  }
  faults.forEach(warn)
  const reference = impact ?? whoDependsOn
  if (reference === undefined) {
    const dependencies = graph.needs.map((need) => ({
      module: need.consumer,
      operation: need.by,
      calls: calledBy(need),
      fault: need.fault,
    }))
    return report({ modules: graph.modules, dependencies }, mermaidOf(graph))
  }
  const target = await targetOf(project, reference)
  const dependents = dependentsOf(graph, target).filter(({ distance }) => impact || distance === 1)
  const text = dependents.length > 0 ? tableOf(dependents) : `Nothing depends on ${reference}.\n`
  report({ target, dependents }, text)
}

function tableOf(dependents: readonly Dependent[]): string {
  const rows = dependents.map(({ module, operation, calls, distance }) => [
    operation ? `${module}.${operation}` : module,
    calls,
    `${distance}`,
  ])
  return formatTable([['DEPENDENT', 'CALLS', 'DISTANCE'], ...rows])
}
