import { mkdir, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { serve } from 'tenonkit/node'
import { renderStatic } from 'tenonkit/views'
import { createApp } from './app.js'
import { bundle } from './bundle.js'

const { server } = createApp(await bundle())
const [folder] = process.argv.slice(2)

if (folder) {
  for (const { path, body } of await renderStatic(server)) {
    await mkdir(dirname(join(folder, path)), { recursive: true })
    await writeFile(join(folder, path), body)
    console.log(path)
  }
} else {
  const port = Number(process.env.PORT ?? 3000)
  console.log((await serve(server, { port, hostname: '127.0.0.1' })).url)
}
