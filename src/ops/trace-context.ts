import type * as Api from '@opentelemetry/api'

// The application's propagator decides which headers carry a trace. If none is registered,
// OpenTelemetry would silently drop the trace at each hop, so `traceparent` is the fallback.

const TRACEPARENT = /^00-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})$/

/** Extracts the parent trace context from a request's headers. */
export function extractContext(api: typeof Api, headers: Record<string, string>): Api.Context {
  const context = api.propagation.extract(api.context.active(), headers)
  const [, traceId, spanId, flags] = TRACEPARENT.exec(headers.traceparent ?? '') ?? []
  if (api.propagation.fields().length > 0 || !traceId || !spanId) return context
  const parent = { traceId, spanId, traceFlags: Number(`0x${flags}`), isRemote: true }
  return api.isSpanContextValid(parent) ? api.trace.setSpanContext(context, parent) : context
}

/** Returns the headers that propagate a trace context to another service. */
export function injectContext(api: typeof Api, context: Api.Context): Record<string, string> {
  const headers: Record<string, string> = {}
  api.propagation.inject(context, headers)
  const span = api.trace.getSpanContext(context)
  if (api.propagation.fields().length > 0 || !span || !api.isSpanContextValid(span)) return headers
  return { traceparent: `00-${span.traceId}-${span.spanId}-0${span.traceFlags & 1}` }
}
