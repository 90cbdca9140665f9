export { sqlUsers } from './sql-users.js'
