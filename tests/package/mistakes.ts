const client = (code: string) => `import { createClient } from 'tenonkit/client'
import contract from './contract.js'
const { books } = createClient(contract, { baseUrl: '' })
${code}`

const AUTHENTICATE = 'authenticate: { bearer: () => ({ id: 1 }) },'

const server = (handlers: string, options = AUTHENTICATE) =>
  `import { createServer } from 'tenonkit/server'
import contract from './contract.js'
const book = { id: 1, title: 'Flatland', added: new Date() }
declare const unused: () => never
createServer(contract, { ${options} handlers: { books: { ${handlers} } } })`

/** Code that misuses `consumer/contract.ts`, and the words in which the compiler must say so. */
export const MISTAKES: Record<string, { code: string; says: RegExp }> = {
  'unknown-route': {
    code: client('books.remove()'),
    says: /Property 'remove' does not exist/,
  },
  'call-without-params': {
    code: client('books.get({})'),
    says: /Property 'params' is missing/,
  },
  'call-with-wrong-param': {
    code: client("books.get({ params: { id: '1' } })"),
    says: /Type 'string' is not assignable to type 'number'/,
  },
  'call-with-wrong-body': {
    code: client("books.add({ body: { name: 'Flatland' } })"),
    says: /'name' does not exist in type '\{ title: string; \}'/,
  },
  'result-not-narrowed': {
    code: client('void (await books.get({ params: { id: 1 } })).body.added'),
    says: /Property 'added' does not exist on type 'Problem/,
  },
  'result-with-wrong-status': {
    code: client('if ((await books.get({ params: { id: 1 } })).status === 201) throw 0'),
    says: /types '[\d |]+' and '201' have no overlap/,
  },
  'reply-with-wrong-status': {
    code: server('add: unused, get: () => ({ status: 201, body: book })'),
    says: /Type '201' is not assignable to type '200'/,
  },
  'reply-with-wrong-body': {
    code: server('add: unused, get: async () => ({ status: 200, body: { ...book, title: 1 } })'),
    says: /Type 'number' is not assignable to type 'string'/,
  },
  'reply-without-header': {
    code: server('get: unused, add: () => ({ status: 201, body: book })'),
    says: /Property 'headers' is missing/,
  },
  'undeclared-error': {
    code: server("add: unused, get: ({ fail }) => { throw fail('GONE', { id: 1 }) }"),
    says: /'"GONE"' is not assignable to parameter of type '"BOOK_NOT_FOUND"'/,
  },
  'anonymous-user': {
    code: server('add: unused, get: ({ user }) => { throw user.id }'),
    says: /'user' is possibly 'null'/,
  },
  'missing-handler': {
    code: server('get: unused'),
    says: /Property 'add' is missing/,
  },
  'missing-authenticator': {
    code: server('get: unused, add: unused', ''),
    says: /Property 'authenticate' is missing/,
  },
}
