import { defineContract, route, view } from 'tenonkit'
import { z } from 'zod'

/** Two screens that use all that a screen can declare. */
export const shop = defineContract({
  routes: {
    pages: {
      home: view({
        path: '/',
        data: z.object({ greeting: z.string() }),
        screen: {
          id: 'SCR-1',
          constant: 'HOME',
          name: 'Home "page"',
          event: 'home_shown',
          links: {
            item: { to: 'pages.item', event: { name: 'picked', params: { rank: 'integer' } } },
          },
        },
      }),
      item: view({
        path: '/items/:id',
        operationId: 'showItem',
        params: z.object({ id: z.int() }),
        data: z.object({ name: z.string() }),
        screen: {
          back: true,
          links: { home: 'pages.home' },
          actions: { buy: { to: 'buy', event: 'bought' } },
          interactions: {
            zoom: { description: 'Pinch', event: { name: 'zoomed', params: { by: 'number' } } },
          },
        },
      }),
    },
    buy: route({
      method: 'POST',
      path: '/orders',
      body: z.object({ count: z.int().min(1) }),
      responses: { 201: z.object({ number: z.int() }) },
    }),
  },
})
