/** What `tenon init` asks. The first answer to each is the default. */
export const QUESTIONS = {
  host: {
    question: 'What serves the API?',
    answers: { node: 'Node', express: 'Express', fastify: 'Fastify', next: 'Next.js' },
  },
  layout: {
    question: 'How is the code laid out?',
    answers: { service: 'One service', modules: 'Modules, each with its own contract' },
  },
  auth: {
    question: 'How do callers log in?',
    answers: {
      jwt: 'With a JWT',
      accounts: 'With an account that they register here',
      'api-key': 'With an API key',
      none: 'They do not',
    },
  },
  database: {
    question: 'Where is the data kept?',
    answers: { sqlite: 'SQLite', postgres: 'PostgreSQL', none: 'In no database' },
  },
  web: {
    question: 'Is there a web front end?',
    answers: { none: 'No', react: 'React, with TanStack Query' },
  },
} as const

export type Topic = keyof typeof QUESTIONS

export type Choices = { readonly [Name in Topic]: keyof (typeof QUESTIONS)[Name]['answers'] }

export const TOPICS = Object.keys(QUESTIONS) as Topic[]

/** Fills in the default for each question that has no answer. */
export function withDefaults(given: Partial<Choices>): Choices {
  const entries = TOPICS.map((name) => [
    name,
    given[name] ?? Object.keys(QUESTIONS[name].answers)[0],
  ])
  return Object.fromEntries(entries)
}

/** Returns why these answers conflict, or `undefined` if they do not. */
export function conflictIn({ auth, database }: Partial<Choices>): string | undefined {
  if (auth !== 'accounts' || database !== 'none') return undefined
  return 'Accounts need a database. Choose one, or another kind of auth.'
}
