import { page, startViews } from 'tenonkit/views/client'
import { mountReact } from 'tenonkit/views/react'
import contract from './contract.js'
import { layouts } from './layouts.js'

// The other pages do nothing that needs a script.
await startViews({
  pages: [page(contract, 'pages.product', layouts.product)],
  mount: mountReact,
  onEvent: ({ name, params }) => console.info(name, JSON.stringify(params)),
})
