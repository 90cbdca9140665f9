import { createFileRoute } from '@tanstack/react-router'
import { createApp } from '../../../../dist/start.js'

const server = createApp(({ request }) => request.headers.get('x-mark'))

export const Route = createFileRoute('/api/$')({
  server: {
    handlers: {
      ANY: (host) =>
        server.respond(host.request, { basePath: '/api', host, address: host.request.ip }),
    },
  },
})
