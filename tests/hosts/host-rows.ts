import { expect, test } from 'vitest'
import type { Probe } from '../wire/probe.js'

const PATIENCE = { timeout: 30_000 }

/** What a host owes the server beyond the bytes of the wire. */
export function hostRows({ send }: Probe) {
  const state = async (id: string) => (await send(`/host/state/${id}`)).text()
  const details = async () => {
    const response = await send('/host/details?a=1', { headers: { 'x-mark': 'seen' } })
    return { sent: new URL(response.url), ...(await response.json()) }
  }

  test("the host's request is reachable from context", async () => {
    expect((await details()).mark).toBe('seen')
  })

  test('request.url has the whole path that the client asked for', async () => {
    const { sent, url } = await details()
    expect(url.replace(/^http:\/\/[^/]+/, '')).toBe(sent.pathname + sent.search)
  })

  test("the client's address is known", async () => {
    expect((await details()).address).toMatch(/127\.0\.0\.1$/)
  })

  test('a plugin may answer for a path outside the contract', async () => {
    expect(await (await send('/plugin')).text()).toBe('from the plugin')
  })

  test('a disconnect aborts the signal and ends the generator', async () => {
    const controller = new AbortController()
    const response = await send('/host/ticks/left', { signal: controller.signal })
    await response.body.getReader().read()
    controller.abort()
    await expect.poll(() => state('left'), PATIENCE).toBe('ended, aborted: true')
  })

  test('an after-hook runs to its end', async () => {
    expect((await send('/host/later/hook', { method: 'POST' })).status).toBe(204)
    await expect.poll(() => state('hook'), PATIENCE).toBe('done')
  })
}
