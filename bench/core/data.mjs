const record = (index) => ({
  id: `user-${1000 + index}`,
  name: `Account number ${index}`,
  email: `account${index}@example.com`,
  age: 20 + (index % 50),
  role: index % 2 ? 'member' : 'admin',
  tags: ['alpha', 'beta', 'gamma'],
  address: { city: 'Lisbon', zip: '1100-148' },
})

const records = (length) => Array.from({ length }, (_, index) => record(index))

export const one = record(0)
export const list = records(50)
/** About 1 MB as JSON. */
export const bulk = records(5500)

export const TOKEN = 'a-token'

/** The schemas of every server that uses Zod, made with that server's own copy or version of it. */
export function schemasOf(z) {
  const User = z.object({
    id: z.string(),
    name: z.string(),
    email: z.string(),
    age: z.number(),
    role: z.enum(['admin', 'member']),
    tags: z.array(z.string()),
    address: z.object({ city: z.string(), zip: z.string() }),
  })
  return {
    User,
    Users: z.array(User),
    Params: z.object({ id: z.string() }),
    Count: z.object({ count: z.number() }),
  }
}

/** What is asked of a server, and what it must answer. */
export const WORKLOADS = {
  get: { path: `/users/${one.id}`, reply: one },
  post: { path: '/users', body: one, reply: one },
  list: { path: '/users', reply: list },
  guarded: { path: '/me', headers: { authorization: `Bearer ${TOKEN}` }, reply: one },
  bulk: { path: '/bulk', body: bulk, reply: { count: bulk.length } },
}
