import { docs } from 'tenonkit/docs'
import { createServer, type Server, securityHeaders } from 'tenonkit/server'
import { attachments } from './attachments/handlers.js'
import { comments } from './comments/handlers.js'
import type { Context } from './context.js'
import contract from './contract.js'
import { issues } from './issues/handlers.js'
import { projects } from './projects/handlers.js'
import { users } from './users/handlers.js'
import { findUserByToken } from './users/tokens.js'

/** The tracker, bound to no port, so that tests can call it in process. */
export function createApp(context: Context): Server<typeof contract> {
  return createServer(contract, {
    context: () => context,
    authenticate: { bearer: (token) => findUserByToken(context.db, token) },
    handlers: { users, projects, issues, comments, attachments },
    plugins: [securityHeaders(), docs()],
  })
}
