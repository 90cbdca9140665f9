import { spawn } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Page } from 'playwright-core'
import { createClient, unwrap } from 'tenonkit/client'
import { afterAll, beforeAll, expect, test } from 'vitest'
import contract from '../../examples/tracker/contract.js'
import { useBrowser } from '../support/browser.js'
import { gate } from '../support/library-api.js'
import { root } from '../support/repository.js'
import { end, freePort, printed } from '../support/services.js'
import { useTemporaryFolder } from '../support/temporary-folder.js'

const openPage = useBrowser()
const folder = useTemporaryFolder()
const password = 'analytical engine'
let port: number
let url: string
let server: ReturnType<typeof spawn>
/** The admin, as a program. */
let admin: ReturnType<typeof createClient<typeof contract>>

/** Runs what `npm start` runs, always on the same port and the same database. */
async function start() {
  const env = { ...process.env, PORT: `${port}`, DATABASE_URL: join(folder, 'tracker.db') }
  server = spawn(process.execPath, ['scripts/start.mjs'], { cwd: root, env })
  await printed(server, /is running/)
}

beforeAll(async () => {
  port = await freePort()
  url = `http://127.0.0.1:${port}`
  await start()
  const { register } = createClient(contract, { baseUrl: url }).account
  const account = (name) => ({
    body: { name, email: `${name}@example.com`, password, tokens: true },
  })
  const { tokens } = await unwrap(register(account('ada')))
  await unwrap(register(account('grace')))
  const headers = { authorization: `Bearer ${tokens.accessToken}` }
  admin = createClient(contract, { baseUrl: url, headers })
})
afterAll(() => end(server, 'SIGKILL'))

async function addProject(key: string, titles: string[]) {
  await unwrap(admin.projects.create({ body: { key, name: `Project ${key}` } }))
  for (const title of titles) {
    const priority = title.endsWith('0') ? 'high' : 'normal'
    await unwrap(admin.issues.create({ params: { project: key }, body: { title, priority } }))
  }
}

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click()
const field = (page: Page, name: string) => page.getByRole('textbox', { name, exact: true })
const titles = (page: Page) => () => page.locator('.issues a').allTextContents()
const path = (page: Page) => () => page.url().replace(url, '')
const connection = (page: Page, state: string) => page.getByText(state, { exact: true }).waitFor()

/** The message that a field is described by. */
const errorOf = (page: Page, name: string) => () =>
  field(page, name).evaluate(
    (input) => document.getElementById(input.getAttribute('aria-describedby'))?.textContent,
  )

async function submit(page: Page, values: Record<string, string>, action?: string) {
  for (const [name, value] of Object.entries(values)) await field(page, name).fill(value)
  await (action ? press(page, action) : page.keyboard.press('Enter'))
}

async function enter(name: string, address: string) {
  const opened = await openPage(url + address)
  await submit(opened.page, { Email: `${name}@example.com`, Password: password }, 'Log in')
  await opened.page.getByRole('button', { name: 'Log out' }).waitFor()
  return opened
}

test('a visitor is sent to log in, signs up, comes back, and is kept from the admin page', async () => {
  await addProject('DOOR', ['Only issue'])
  const { page, errors, requests } = await openPage(`${url}/projects/DOOR?status=open`)
  await submit(page, { Email: 'ada@example.com', Password: 'not her password' }, 'Log in')
  await page.getByText('do not match').waitFor()

  await page.getByRole('link', { name: 'Create an account' }).click()
  await submit(page, { Name: 'Edsger!', Email: 'nowhere', Password: password }, 'Sign up')
  await expect.poll(errorOf(page, 'Name')).toMatch(/lower-case letters/)
  await expect.poll(errorOf(page, 'Email')).toMatch(/email address/)
  await submit(page, { Name: 'ada', Email: 'edsger@example.com' }, 'Sign up')
  await expect.poll(errorOf(page, 'Name')).toBe('Name taken')
  await submit(page, { Name: 'edsger' }, 'Sign up')
  await expect.poll(titles(page)).toEqual(['Only issue'])
  expect(path(page)()).toBe('/projects/DOOR?status=open')

  await page.goto(`${url}/roles`)
  await expect.poll(path(page)).toMatch(/^\/projects\//)
  await press(page, 'Log out')
  await expect.poll(path(page)).toMatch(/^\/login/)
  await submit(page, { Email: 'ada@example.com', Password: password }, 'Log in')
  await page.getByRole('link', { name: 'Roles' }).click()
  await submit(page, { User: 'edsger' }, 'Set role')
  await page.getByText('Saved the role of edsger').waitFor()

  expect(errors.filter((error) => !/status of 40[019]/.test(error))).toEqual([])
  expect(requests.filter((request) => !request.startsWith(url))).toEqual([])
})

test('the list grows as it is scrolled, and follows its filters', async () => {
  await addProject(
    'LONG',
    Array.from({ length: 45 }, (_, index) => `Task ${index + 1}`),
  )
  const { page } = await enter('ada', '/projects/LONG')
  for (const count of [20, 40, 45]) {
    await expect.poll(titles(page)).toHaveLength(count)
    await page.locator('.project > section').evaluate((list) => list.scrollTo(0, list.scrollHeight))
  }
  expect(new Set(await titles(page)()).size).toBe(45)

  await page.getByLabel('Filter by priority').selectOption('high')
  await expect.poll(titles(page)).toEqual(['Task 40', 'Task 30', 'Task 20', 'Task 10'])
  await press(page, 'open')
  await press(page, 'Close LONG-30')
  await expect.poll(titles(page)).toEqual(['Task 40', 'Task 20', 'Task 10'])
  await page.getByRole('searchbox').pressSequentially('20')
  await expect.poll(path(page)).toMatch(/search=.*20/)
  await page.reload()
  await expect.poll(titles(page)).toEqual(['Task 20'])
})

test('an edit shows before it is sent, and is taken back with its reason if it is refused', async () => {
  await addProject('EDIT', ['First'])
  const { page } = await enter('ada', '/projects/EDIT/1')
  const sending = gate()
  await page.route('**/issues/1', async (route) => {
    if (route.request().method() === 'PATCH') await sending.opened
    await route.continue()
  })
  const assignee = page.locator('.issues').getByRole('img')
  await submit(page, { Assignee: 'nobody' })
  await expect.poll(() => assignee.getAttribute('aria-label')).toBe('nobody')
  await submit(page, { Title: 'Second' })
  await expect.poll(titles(page)).toEqual(['Second'])
  sending.open()
  await expect.poll(errorOf(page, 'Assignee')).toBe('Unknown assignee')
  await expect.poll(() => assignee.count()).toBe(0)
  const stored = () => unwrap(admin.issues.get({ params: { project: 'EDIT', issue: 1 } }))
  await expect.poll(stored).toMatchObject({ title: 'Second', assignee: null })

  await submit(page, { Title: ' ' })
  await expect.poll(errorOf(page, 'Title')).toMatch(/Too small/)
  expect(await titles(page)()).toEqual(['Second'])
})

test('an upload shows its progress, and comes back as it was', async () => {
  await addProject('FILE', ['With a file'])
  const { page } = await enter('ada', '/projects/FILE/1')
  const network = await page.context().newCDPSession(page)
  const throttle = (uploadThroughput: number) =>
    network.send('Network.emulateNetworkConditions', {
      ...{ offline: false, latency: 0, downloadThroughput: -1, uploadThroughput },
    })
  // So slow that it cannot end before the test has seen it under way.
  await throttle(50_000)
  const buffer = Buffer.alloc(8_000_000, 'tenon')
  await page
    .getByLabel('Attach a file')
    .setInputFiles({ name: 'ü.bin', mimeType: 'text/plain', buffer })
  const share = () => page.getByRole('progressbar').evaluate((bar) => bar.position)
  await expect.poll(share).toBeGreaterThan(0)
  expect(await share()).toBeLessThan(1)
  await throttle(-1)

  const downloading = page.waitForEvent('download')
  await page.getByRole('link', { name: 'ü.bin 8,000 kB' }).click()
  expect(readFileSync(await (await downloading).path()).equals(buffer)).toBe(true)
})

test("two users see each other's changes, before and after the server restarts", async () => {
  await addProject('TEAM', ['Shared'])
  const [{ page: ada }, { page: grace }] = [
    await enter('ada', '/projects/TEAM/1'),
    await enter('grace', '/projects/TEAM/1'),
  ]
  const both = [ada, grace]
  for (const page of both) await page.evaluate('window.neverReloaded = true')

  async function exchange(round: string) {
    for (const page of both) await connection(page, 'Live')
    await submit(ada, { 'New issue': `By Ada ${round}` }, 'Add issue')
    await expect.poll(titles(grace)).toContain(`By Ada ${round}`)
    await submit(grace, { Title: `By Grace ${round}` })
    await expect.poll(titles(ada)).toContain(`By Grace ${round}`)
    await expect.poll(() => field(ada, 'Title').inputValue()).toBe(`By Grace ${round}`)
    await submit(ada, { Comment: `Seen ${round}` }, 'Send')
    await grace.getByText(`Seen ${round}`).waitFor()
  }

  await exchange('before')
  await end(server, 'SIGTERM')
  for (const page of both) await connection(page, 'Reconnecting')

  // Grace stays away until a change has been made that no message will tell her of.
  await grace.context().setOffline(true)
  await start()
  await connection(ada, 'Live')
  await submit(ada, { 'New issue': 'Missed' }, 'Add issue')
  await expect.poll(titles(ada)).toContain('Missed')
  await grace.context().setOffline(false)
  await connection(grace, 'Live')
  await expect.poll(titles(grace)).toContain('Missed')

  await exchange('after')
  for (const page of both) expect(await page.evaluate('window.neverReloaded')).toBe(true)
})
