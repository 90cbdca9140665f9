import type { ServerPlugin } from '../../server/pipeline/plugin.js'
import { cors } from '../../server/plugins/cors.js'
import { MOCK_HEADER } from './marker.js'

/** Lets any page call a mock, with cookies too. That is safe, since a mock has no real users. */
export const anyOrigin = (): ServerPlugin =>
  cors({ origin: () => true, credentials: true, exposeHeaders: [MOCK_HEADER] })
