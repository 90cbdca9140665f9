import type { ReactNode } from 'react'

/** A user's initial, on a colour that their name decides. */
export function Avatar({ name }: { name: string }): ReactNode {
  const hue = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 0)
  return (
    <span
      className="avatar"
      role="img"
      aria-label={name}
      style={{ background: `oklch(58% 0.13 ${hue})` }}
    >
      {name[0]}
    </span>
  )
}

const format = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' })

/** It takes a `Date`, because that is what the client gives for one. */
export function Day({ date }: { date: Date }): ReactNode {
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {format.format(date)}
    </time>
  )
}
