/** For each open outbox of this process, how long its oldest undelivered message has waited. */
export const outboxLagMs = new Map<object, number>()
