import { useEffect, useRef } from 'react'

/** The value of the last render, for an effect that should not start again when it changes. */
export function useLatest<T>(value: T): { readonly current: T } {
  const ref = useRef(value)
  useEffect(() => {
    ref.current = value
  })
  return ref
}
