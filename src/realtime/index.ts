export type { Broker, BrokerOptions } from './broker.js'
export type { Hub, HubOptions } from './hub.js'
export { createHub } from './hub.js'
export { memoryBroker } from './memory-broker.js'
