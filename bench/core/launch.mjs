// Runs one of the servers. Usage: node launch.mjs <name> <port> [option as JSON]
const [name, port, option] = process.argv.slice(2)
const { start } = await import(`./servers/${name}.mjs`)
await start(Number(port), option && JSON.parse(option))

process.on('message', () => process.send(process.memoryUsage().rss))
process.on('disconnect', () => process.exit())
process.send('ready')
