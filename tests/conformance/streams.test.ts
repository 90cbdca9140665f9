import { join } from 'node:path'
import { expect, test } from 'vitest'
import { clientFiles, importFiles } from '../../src/codegen/import/generate.js'
import { listRoutes } from '../../src/index.js'
import { fromOpenApi, toOpenApi } from '../../src/openapi/index.js'
import { loadOpenApi } from '../../src/openapi/load/index.js'
import { chatContract } from '../sockets/chat.js'
import { enter, startChat } from '../sockets/clients.js'
import { wideSockets } from '../sockets/wide-contract.js'
import { streamsContract } from '../streams/contract.js'
import { generatedProject } from '../support/generated-code.js'
import { root } from '../support/repository.js'

const streamsOf = (contract) =>
  listRoutes(contract.routes)
    .flatMap(({ responses }) => Object.values(responses))
    .flatMap(({ body }) => body?.media ?? [])
    .filter(({ mediaType }) => /event-stream|ndjson/.test(mediaType))

const outline = ({ kind, flow }) => [kind, Object.keys(flow.items), !!flow.final, flow.heartbeatMs]

test("the event streams of Mistral's description are typed streams", async () => {
  const { document } = await loadOpenApi(join(root, '../shared/corpus/apis/mistral/openapi.yaml'))
  const streams = streamsOf(fromOpenApi(document))
  expect(streams.length).toBeGreaterThan(5)
  for (const { kind, flow } of streams) {
    expect([kind, flow.foreign]).toEqual(['sse', true])
    expect(new Set(Object.values(flow.items).map((item) => item.kind))).toEqual(new Set(['json']))
  }
})

const use = (folder) => ({
  path: `${folder}/use.ts`,
  text: `import { unwrap } from 'tenonkit/client'
import { createClient } from './client.js'
const stream = await unwrap(createClient({ baseUrl: '' }).events())
export const numbers: number[] = [(await stream.final).total]
for await (const item of stream) numbers.push(item.event === 'tick' ? item.data.n : item.data.length)
// @ts-expect-error
numbers.push((await stream.final).other)
`,
})

test('generated clients and contracts keep their streams, with types', () => {
  const imported = fromOpenApi(toOpenApi(streamsContract))
  const project = generatedProject([
    ...clientFiles(streamsContract, 'own'),
    ...importFiles(imported, { out: 'imported' }),
    ...importFiles(imported, { out: 'zod', zod: true }),
    ...['own', 'imported'].map(use),
  ])
  expect(project.typeErrors()).toBe('')
  for (const file of ['own/client', 'imported/client', 'imported/contract', 'zod/contract']) {
    const streams = streamsOf(project.load(`${file}.ts`).default)
    expect(streams.map(outline), file).toEqual(streamsOf(streamsContract).map(outline))
  }
})

test('a generated client has the sockets of its contract', async () => {
  const text = `import { unwrap } from 'tenonkit/client'
import { createClient } from './client.js'
const chat = await unwrap(createClient({ baseUrl: '' }).chat({ params: { topic: 'a' } }))
export const at: Date | undefined = (await unwrap(chat.call('echo', { text: '' }))).at
// @ts-expect-error
chat.send('act', 'other')
`
  const project = generatedProject([
    ...clientFiles(chatContract, 'chat'),
    ...clientFiles(wideSockets, 'wide'),
    { path: 'chat/use.ts', text },
  ])
  expect(project.typeErrors()).toBe('')
  const options = { baseUrl: (await startChat()).url, headers: { authorization: 'Bearer ada' } }
  const { chat } = await enter(project.load('chat/client.ts').createClient(options))
  const line = { text: 'a', at: new Date(1) }
  expect((await chat.call('echo', line)).body).toEqual(line)
})
