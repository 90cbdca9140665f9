import type { UseInfiniteQueryResult } from '@tanstack/react-query'
import { type ReactNode, useEffect, useRef } from 'react'

type Pages = Pick<UseInfiniteQueryResult, 'hasNextPage' | 'isFetching' | 'isError'> & {
  fetchNextPage(): unknown
}

/** The end of a list. It fetches the next page when it is scrolled to, or pressed. */
export function More({ query }: { query: Pages }): ReactNode {
  const { hasNextPage, isFetching, isError, fetchNextPage } = query
  const button = useRef<HTMLButtonElement>(null)

  useEffect(() => {
    if (!hasNextPage || isFetching || isError || !button.current) return
    const observer = new IntersectionObserver(([end]) => end?.isIntersecting && fetchNextPage())
    observer.observe(button.current)
    return () => observer.disconnect()
  }, [hasNextPage, isFetching, isError, fetchNextPage])

  return (
    hasNextPage && (
      <button
        ref={button}
        type="button"
        className="more"
        disabled={isFetching}
        onClick={() => fetchNextPage()}
      >
        Show more
      </button>
    )
  )
}
