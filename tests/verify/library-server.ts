import { randomUUID } from 'node:crypto'
import { text } from 'node:stream/consumers'

export const TOKEN = 'library-card-7731'

/** Each fault that can be planted: the kind to report it as, its operation, and what tells it. */
export const FAULTS = {
  crashOnLongestTitle: ['server-error', 'POST /books', /"title":"x{80}"/],
  crashOnOtherScripts: ['server-error', 'GET /books', /q=%/],
  crashOnBrokenJson: ['server-error', 'POST /borrow', /body is (broken JSON|missing)/],
  crashOnDeletedBook: ['server-error', 'GET /books/{id}', /deleted thing/],
  dropOnPoetry: ['no-reply', 'POST /books', /poetry/],
  goneInsteadOfNotFound: ['undeclared-status', 'GET /books/{id}', /410/],
  pagesAsText: ['wrong-body', 'GET /books/{id}', /body\.pages/],
  titleLeftOut: ['wrong-body', 'GET /books', /items\[\]\.title/],
  unlistedState: ['wrong-body', 'GET /desk/{n}', /body\.state/],
  errorInOtherShape: ['wrong-body', 'DELETE /books/{id}', /404, body\.message/],
  wrongStreamItem: ['wrong-body', 'GET /changes', /item\.serial/],
  locationLeftOut: ['wrong-header', 'POST /books', /Location is missing/],
  totalInWords: ['wrong-header', 'GET /books', /X-Total/],
  jsonAsText: ['wrong-media-type', 'GET /status', /text\/plain/],
  leakedField: ['undeclared-field', 'POST /borrow', /pinHash/],
  limitUnchecked: ['invalid-accepted', 'GET /books', /limit is above its maximum/],
  titleOptional: ['invalid-accepted', 'POST /books', /title is missing/],
  emailUnchecked: ['invalid-accepted', 'POST /borrow', /email is not in the format/],
  deleteUnguarded: ['auth-not-enforced', 'DELETE /books/{id}', /no credentials/],
  anyTokenWillDo: ['auth-not-enforced', 'GET /desk/{n}', /made up/],
}

const isText = (value, most = Number.POSITIVE_INFINITY) =>
  typeof value === 'string' && [...value].length <= most
const isWithin = (value, least, most) => Number.isInteger(value) && value >= least && value <= most

/** The listener of a server that owes nothing to Tenon, with the named faults planted in it. */
export function libraryServer(planted = []) {
  const has = (fault) => planted.includes(fault)
  const books = new Map()
  const loans = new Map()
  const deleted = new Set()
  const failure = (status, message) => [status, { message }]

  function isBook({ title, isbn, pages, genre = 'novel', tags = [] }) {
    return (
      ((isText(title, 80) && title !== '') || (title === undefined && has('titleOptional'))) &&
      isText(isbn) &&
      /^\d{13}$/.test(isbn) &&
      isWithin(pages, 1, 5000) &&
      ['novel', 'poetry', 'science'].includes(genre) &&
      Array.isArray(tags) &&
      tags.length <= 5 &&
      tags.every((tag) => isText(tag))
    )
  }

  function listBooks(query) {
    const limit = Number(query.get('limit') ?? 20)
    if (!isWithin(limit, 1, has('limitUnchecked') ? 1e9 : 50)) return failure(400, 'Bad limit')
    if (has('crashOnOtherScripts')) btoa(query.get('q') ?? '')
    const items = [...books.values()].slice(0, limit)
    const shown = has('titleLeftOut') ? items.map(({ title, ...rest }) => rest) : items
    return [200, { items: shown }, { 'x-total': has('totalInWords') ? 'many' : books.size }]
  }

  function addBook(sent, request) {
    if (!isBook(sent)) return failure(400, 'Bad book')
    const { title = 'Untitled', isbn, pages, genre, tags } = sent
    if ([...books.values()].some((book) => book.isbn === isbn)) return failure(409, 'Known ISBN')
    if (title.length === 80 && has('crashOnLongestTitle'))
      throw new Error('The column is too short')
    if (genre === 'poetry' && has('dropOnPoetry')) request.socket.destroy()
    const book = {
      id: randomUUID(),
      addedAt: new Date().toISOString(),
      title,
      isbn,
      pages,
      genre,
      tags,
    }
    if (!request.socket.destroyed) books.set(book.id, book)
    return [201, book, has('locationLeftOut') ? {} : { location: `/books/${book.id}` }]
  }

  function getBook(id) {
    const book = books.get(id)
    if (deleted.has(id) && has('crashOnDeletedBook')) throw new Error('The row is gone')
    if (!book) return failure(has('goneInsteadOfNotFound') ? 410 : 404, 'No such book')
    return [200, has('pagesAsText') ? { ...book, pages: `${book.pages}` } : book]
  }

  function deleteBook(id) {
    if (books.delete(id) && deleted.add(id)) return [204]
    return has('errorInOtherShape') ? [404, {}] : failure(404, 'No such book')
  }

  function borrow({ bookId, email }) {
    const isEmail =
      isText(email) && (has('emailUnchecked') || /^[\w.+-]+@[\w.-]+\.\w+$/.test(email))
    if (!isText(bookId) || !isEmail) return failure(400, 'Bad loan')
    if (!books.has(bookId)) return failure(404, 'No such book')
    const loan = { ticket: randomUUID().slice(0, 8), state: 'out', email: 'desk@example.com' }
    loans.set(loan.ticket, loan)
    return [201, has('leakedField') ? { ...loan, pinHash: 'a1' } : loan]
  }

  function getLoan(ticket) {
    const loan = loans.get(ticket)
    if (!loan) return failure(404, 'No such loan')
    return [200, has('unlistedState') ? { ...loan, state: 'lost' } : loan]
  }

  function isAdmitted(route, { authorization }) {
    if (route === 'DELETE /books/*' && has('deleteUnguarded')) return true
    if (route === 'GET /desk/*' && has('anyTokenWillDo')) return authorization !== undefined
    return !/^(POST|DELETE|GET \/desk)/.test(route) || authorization === `Bearer ${TOKEN}`
  }

  async function answer(request) {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost')
    const [, first, id] = pathname.split('/')
    const route = `${request.method} /${first}${id ? '/*' : ''}`
    if (!isAdmitted(route, request.headers)) return failure(401, 'Show your card')
    let sent = {}
    try {
      if (request.method === 'POST') sent = JSON.parse(await text(request)) ?? {}
    } catch (error) {
      if (route === 'POST /borrow' && has('crashOnBrokenJson')) throw error
      return failure(400, 'Bad JSON')
    }
    const routes = {
      'GET /status': () => [
        200,
        { up: true },
        has('jsonAsText') && { 'content-type': 'text/plain' },
      ],
      'GET /changes': () => [
        200,
        { serial: has('wrongStreamItem') ? 1.5 : 1 },
        { 'content-type': 'application/x-ndjson' },
      ],
      'GET /books': () => listBooks(searchParams),
      'POST /books': () => addBook(sent, request),
      'GET /books/*': () => getBook(id),
      'DELETE /books/*': () => deleteBook(id),
      'POST /borrow': () => borrow(sent),
      'GET /desk/*': () => getLoan(id),
    }
    return routes[route]?.() ?? failure(404, 'No such path')
  }

  return async (request, response) => {
    const [status, body, headers] = await answer(request).catch((error) =>
      failure(500, `${error.message} for ${request.headers.authorization}`),
    )
    response.writeHead(status, { ...(body && { 'content-type': 'application/json' }), ...headers })
    response.end(body && `${JSON.stringify(body)}\n`)
  }
}
