// Runs the module that is its argument, and ends, which also ends any server that the module started.
import { Server, Socket } from 'node:net'
import { setImmediate } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'

const ownPorts = new Set()

// The manual names ports that may be taken, and addresses that other machines can reach.
const { listen } = Server.prototype
Server.prototype.listen = function (...args) {
  this.prependOnceListener('listening', () => ownPorts.add(this.address().port))
  return listen.call(
    this,
    0,
    '127.0.0.1',
    args.find((arg) => typeof arg === 'function'),
  )
}

const { connect } = Socket.prototype
Socket.prototype.connect = function (...args) {
  const { host = 'localhost', port } = args.flat()[0]
  if (['localhost', '127.0.0.1'].includes(host) && ownPorts.has(Number(port))) {
    return connect.apply(this, args)
  }
  // A snippet could catch an error, and pass.
  console.error(`The snippet tried to reach ${host}:${port}, which it did not start.`)
  process.exit(1)
}

await import(pathToFileURL(process.argv[2]))
// Lets a rejection that nothing handles end the process first.
await setImmediate()
process.exit(0)
