await import('./costs.mjs')
await import('./server.mjs')
