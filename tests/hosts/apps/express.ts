import express5 from 'express'
import express4 from 'express4'
import { toExpress } from 'tenonkit/express'
import { createApp } from '../app.js'

const [version, setting] = process.argv.slice(2)
const express = version === '4' ? express4 : express5
const server = createApp(({ req }) => req.get('x-mark'))
const app = express()

if (setting === 'parsers') {
  app.use(express.json({ limit: '5mb', strict: false }))
  app.use(express.urlencoded({ extended: false, parameterLimit: 20_000 }))
}
if (setting === 'root') app.use(toExpress(server))
else app.use('/v1/:tenant', toExpress(server, { fallThrough: false }))
app.use((_req, res) => res.status(404).send('from the app'))

app.listen(Number(process.env.PORT), '127.0.0.1', () => console.log('ready'))
