import { z } from 'zod'

// The page's security policy forbids `new Function`, which Zod would try as it builds a schema.
z.config({ jitless: true })
