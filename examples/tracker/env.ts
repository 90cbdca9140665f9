import { z } from 'zod'

/** The settings. With none of them, the tracker is one process on a SQLite file. */
export const Env = z.object({
  HOST: z.string().default('127.0.0.1'),
  PORT: z.int().min(0).max(65_535).default(3000),
  DATABASE_URL: z.string().default('file:tracker.sqlite'),
  // Not `z.url()`, which rejects the several hosts of Sentinel and Cluster.
  REDIS_URL: z.string().optional(),
  LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  TRUSTED_PROXIES: z.array(z.string()).default([]),
  AUTH_SECRET: z.string().min(32).optional(),
  METRICS_TOKEN: z.string().min(16).optional(),
})

export type Env = z.output<typeof Env>
