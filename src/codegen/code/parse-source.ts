import type { parse } from '@babel/parser'
import type { Node as AnyNode } from '@babel/types'
import { createJiti } from 'jiti'
import { once } from '../../common/once.js'

/** Babel passes its parser to this plugin hook. Using jiti's copy saves 5 MB in every install. */
const loadParser = once(() => {
  let parser: unknown
  function parserOverride(_code: string, _options: object, given: unknown): void {
    parser = given
  }
  const babel = { plugins: [{ parserOverride }] }
  createJiti(import.meta.url, { fsCache: false }).transform({ source: '', babel })
  return parser as typeof parse
})

/** A node that came from the parser, and so has a position. */
export type Node = AnyNode & { start: number; end: number }

type ParseError = Error & { reasonCode?: string; loc?: { line: number } }

/** Returns all AST nodes, outermost first, and the first syntax error. A fatal one leaves no nodes. */
export function parseSource(text: string, file = '.ts'): { nodes: Node[]; error?: ParseError } {
  const parser = loadParser()
  try {
    const { program, errors } = parser(text, {
      sourceType: 'module',
      errorRecovery: true,
      attachComment: false,
      allowUndeclaredExports: true,
      createParenthesizedExpressions: true,
      plugins: [
        ...([
          'typescript',
          'decorators',
          'decoratorAutoAccessors',
          'deprecatedImportAssert',
        ] as const),
        // In a .ts file, `<T>x` is a cast.
        ...(/\.[cm]?ts$/.test(file) ? [] : (['jsx'] as const)),
      ],
    })
    const error = errors?.find(({ reasonCode }) => reasonCode !== 'UnsupportedParameterDecorator')
    return { nodes: nodesIn(program as Node), ...(error && { error }) }
  } catch (error) {
    return { nodes: [], error: error as ParseError }
  }
}

/** A node and its descendants, breadth first. */
export function nodesIn(root: Node | undefined): Node[] {
  const nodes = root ? [root] : []
  for (const node of nodes) {
    for (const child of Object.values(node).flat()) if (child?.type) nodes.push(child)
  }
  return nodes
}

/** The name of an identifier or a property, or the value of a string literal. */
export function nameOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name
  if (node?.type === 'StringLiteral') return node.value
  if (node && 'key' in node) return nameOf(node.key)
  return node && 'property' in node ? nameOf(node.property) : undefined
}
