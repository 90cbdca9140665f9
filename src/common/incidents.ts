/** Something that went wrong, or nearly did, without any caller seeing an error for it. */
export const INCIDENTS = [
  'abandoned_call',
  'delivery_failed',
  'delivery_given_up',
  'drain_cut_off',
  'lease_lost',
  'listener_failed',
  'replay',
  'schedule_missed',
  'unnamed_proxy',
] as const

type Incident = (typeof INCIDENTS)[number]

/** The counts are for the whole process, so that `metrics()` needs no wiring to each part. */
const counts = new Map<Incident, number>()

/** Counts an incident. Logging it is the caller's job, since it knows the details. */
export function countIncident(kind: Incident, count = 1): void {
  counts.set(kind, incidentCount(kind) + count)
}

export const incidentCount = (kind: Incident): number => counts.get(kind) ?? 0
