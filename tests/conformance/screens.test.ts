import { fromOpenApi, toOpenApi } from 'tenonkit/openapi'
import { expect, test } from 'vitest'
import { importFiles } from '../../src/codegen/import/generate.js'
import { generatedProject } from '../support/generated-code.js'
import { shop } from '../support/screens.js'

const USE = `
  import { screenOf, type ViewModel } from 'tenonkit/views/client'
  import contract from './api/contract.js'

  export const model: ViewModel<typeof contract, 'showItem'> = { name: 'Lamp' }
  export const ranks: number[] = []
  const home = screenOf(contract, 'pagesHome', {
    navigate() {},
    onEvent: (event) => event.name === 'picked' && ranks.push(event.params.rank),
  })
  home.go.item({ params: { id: 7 }, event: { rank: 2 } })
  export const href = home.href.item({ params: { id: 7 } })
  // @ts-expect-error the id is a number
  export const wrong = () => home.href.item({ params: { id: '7' } })`

test('the contract that is written for a description has typed screens', () => {
  const files = importFiles(fromOpenApi(toOpenApi(shop)), { out: 'api' })
  const project = generatedProject([...files, { path: 'use.ts', text: USE }])
  expect(project.typeErrors()).toBe('')
  expect(project.load('use.ts')).toMatchObject({ href: '/items/7', ranks: [2] })
})
