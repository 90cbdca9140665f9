import { join } from 'node:path'
import { temporaryFolder } from '../support/temporary-folder.js'
import { databaseRoomsSuite } from './database-suite.js'

databaseRoomsSuite(() => join(temporaryFolder(), 'app.db'))
