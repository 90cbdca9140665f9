import { Parser } from '@asyncapi/parser'
import { toAsyncApi } from 'tenonkit/openapi'
import { expect, test } from 'vitest'
import { chatContract } from '../sockets/chat.js'
import { wideSockets } from '../sockets/wide-contract.js'

const parse = (document) => new Parser().parse(JSON.stringify(document))
const errorsOf = ({ diagnostics }) => diagnostics.filter(({ severity }) => severity === 0)

test.each([
  [chatContract, ['/chat/{topic}']],
  [wideSockets, ['/api/teams/{team}/files/{rest}', '/api']],
])('the AsyncAPI parser accepts the export: %#', async (contract, addresses) => {
  const parsed = await parse(toAsyncApi(contract))
  expect(errorsOf(parsed)).toEqual([])
  const channels = parsed.document.channels().all()
  expect(channels.map((channel) => channel.address())).toEqual(addresses)
})

test('the parser would notice a broken document', async () => {
  expect(errorsOf(await parse({ ...toAsyncApi(chatContract), channels: {} }))).not.toEqual([])
})
