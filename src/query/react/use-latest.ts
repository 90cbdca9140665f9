import { useEffect, useRef } from 'react'

/** A ref to the latest render's value, for an effect that should not re-run when it changes. */
export function useLatest<T>(value: T): { readonly current: T } {
  const ref = useRef(value)
  useEffect(() => {
    ref.current = value
  })
  return ref
}
