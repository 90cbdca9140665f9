export { redisBroker } from './redis-broker.js'
