import { type ReactNode, useState } from 'react'
import type { ViewProps } from 'tenonkit/views/client'
import type contract from '../contract.js'
import type { Config, Product } from './schema.js'

type Props<Name> = ViewProps<typeof contract, Name, Config>

const price = (cents: number, { currency }: Config): string =>
  `${(cents / 100).toFixed(2)} ${currency}`

export function List({ data, screen }: Props<'pages.home'>): ReactNode {
  return (
    <>
      <h1>{data.name}</h1>
      <ul>
        {data.products.map(({ slug, name }) => (
          <li key={slug}>
            <a href={screen.href.sheet({ params: { slug } })}>{name}</a> (
            <a href={screen.href.product({ params: { slug } })}>prices</a>)
          </li>
        ))}
      </ul>
    </>
  )
}

/** It asks for no screen, so any view of a product can show it. */
export function Details({ data, config }: { data: Product; config: Config }): ReactNode {
  return (
    <article>
      <h1>{data.name}</h1>
      <p>{data.description}</p>
      {config.showPrices && <p>{price(data.cents, config)}</p>}
    </article>
  )
}

export function Quote({ data, config, screen }: Props<'pages.product'>): ReactNode {
  const [{ count, cents }, setQuote] = useState({ count: 1, cents: data.cents })

  async function addOne(): Promise<void> {
    const params = { slug: data.slug }
    const query = { count: count + 1 }
    screen.interactions.addOne(query)
    const result = await screen.actions.quote({ params, query, event: params })
    if (result.ok) setQuote({ ...query, ...result.body })
  }

  return (
    <p>
      <output>{`${count} for ${price(cents, config)}`}</output>{' '}
      <button type="button" onClick={addOne}>
        One more
      </button>{' '}
      <button type="button" onClick={() => screen.go.home()}>
        Back to the shop
      </button>
    </p>
  )
}
