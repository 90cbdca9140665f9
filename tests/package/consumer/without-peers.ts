// None of these may need the types of a database or of Redis, which this project does not have.
export { createJobs } from 'tenonkit/jobs'
export { policies } from 'tenonkit/policies'
export { createHub } from 'tenonkit/realtime'
export { openStore } from 'tenonkit/stores'
