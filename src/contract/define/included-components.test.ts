import { defineContract, group } from 'tenonkit'
import { fromOpenApi, toOpenApi } from 'tenonkit/openapi'
import { expect, test } from 'vitest'

test('an included contract brings the components that its routes refer to', () => {
  const examples = { open: { $ref: '#/components/examples/Open' } }
  const content = { 'application/json': { schema: { type: 'string' }, examples } }
  const museum = fromOpenApi({
    openapi: '3.1.0',
    info: { title: 'Museum', version: '1' },
    paths: { '/hours': { get: { responses: { 200: { description: 'Hours', content } } } } },
    components: { examples: { Open: { value: '9 to 5' }, Shut: { value: 'theirs' } } },
  })
  const inner = defineContract({ routes: { museum: group({ prefix: '/museum' }, museum) } })
  const openapi = { components: { examples: { Shut: { value: 'ours' } } } }

  const document = toOpenApi(defineContract({ routes: { inner }, openapi }))
  expect(document.components.examples).toEqual({
    Open: { value: '9 to 5' },
    Shut: { value: 'ours' },
  })
  expect(Object.keys(fromOpenApi(document).routes)).toHaveLength(1)
})
