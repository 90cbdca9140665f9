import { countIncident } from '../common/incidents.js'
import type { Logger } from '../common/logger.js'

/** Logs and counts a job's lost lease. It shows in several ways, so each job is reported once. */
export function lostLeaseReporter(logger: Logger): (id: string) => void {
  const reported = new Set<string>()
  return (id) => {
    if (reported.has(id)) return
    if (reported.size >= 1000) reported.clear()
    reported.add(id)
    countIncident('lease_lost')
    logger.warn(
      { id },
      `Job ${id} lost its lease, and may run again. Its worker died, was cut off, or was blocked for longer than leaseMs.`,
    )
  }
}
