import { procedure, procedures } from 'tenonkit/procedures'
import { createServer } from 'tenonkit/server'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { clientFiles } from '../../src/codegen/import/generate.js'
import { generatedProject } from '../support/generated-code.js'

const User = z.object({ id: z.int(), born: z.date() })
const { contract, handlers } = procedures('users', {
  update: procedure()
    .input(User)
    .output(User)
    .guard(() => process.env.SERVER_SECRET === undefined)
    .mutation(({ input }) => input),
})

test('the client that is generated for procedures calls them, and holds none of their code', async () => {
  const project = generatedProject(clientFiles(contract, '.'))
  expect(project.forBrowser('client.ts')).not.toMatch(/SERVER_SECRET|ZodError|MISSING_HANDLER/)

  const { fetch } = createServer(contract, { handlers })
  const client = project.load('client.ts').createClient({ baseUrl: 'http://localhost', fetch })
  const { body } = await client.update({ params: { id: 7 }, body: { born: new Date(0) } })
  expect(body).toEqual({ id: 7, born: new Date(0) })
})
