import { defineContract } from 'tenonkit'
import { verify } from 'tenonkit/testing'

/** The verifier's report, whether or not it has faults. */
export const reportOf = (...args) =>
  verify(...args).catch((error) => error.report ?? Promise.reject(error))

/** A server that gives whatever `answer` does, with no pipeline to keep it to its contract. */
export const rogue = (routes, answer) => ({
  contract: defineContract({ routes }),
  respond: async (request) => answer(request),
})
