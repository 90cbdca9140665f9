import { withSockets } from 'tenonkit/web'
import { chatServer } from '../../../sockets/chat.js'

export default withSockets(chatServer().server)
