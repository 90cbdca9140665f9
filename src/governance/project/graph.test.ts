import { expect, test } from 'vitest'
import { api, enterFolder } from '../../../tests/support/projects.js'
import { dependentsOf, faultsOf, graphOf, mermaidOf, targetOf } from './graph.js'
import { openProject } from './project.js'

const published = { 'x-published': true }

function open(dependsOn = {}) {
  const marks = { service: 'User', method: 'find', published: true }
  const spelt = Object.entries(marks).map(([key, value]) => [`x-micro-contracts-${key}`, value])
  const info = { title: 'End', version: '1', 'x-micro-contracts-depend-on': ['billing.invoice'] }
  const apis = {
    users: api({ findUser: Object.fromEntries(spelt), list: published, purge: {} }),
    billing: api({
      invoice: { ...published, 'x-depends-on': ['users.User.find'] },
      report: { ...published, 'x-depends-on': ['users.list'] },
    }),
    end: api({ send: published }, { info }),
  }
  const modules = Object.keys(apis).map((name) => [
    name,
    { source: name, dependsOn: dependsOn[name] },
  ])
  enterFolder({ ...apis, 'tenon.config.yaml': { modules: Object.fromEntries(modules) } })
  return openProject()
}

test('the graph has an arrow for each pair of modules, dotted if it cannot be used', async () => {
  expect(mermaidOf(await graphOf(await open({ end: ['users."]x'] })))).toBe(`graph LR
  m0["users"]
  m1["billing"]
  m2["end"]
  m1 -->|"user.find, list"| m0
  m2 -.->|"#34;#93;x"| m0
  m2 -->|"invoice"| m1
`)
})

test.each([
  ['users.findUser', ['1 billing.invoice', '2 end']],
  ['users.list', ['1 billing.report']],
  ['users', ['1 billing.invoice', '1 billing.report', '2 end']],
  ['end', []],
])('a change to %s reaches %j', async (reference, wanted) => {
  const project = await open()
  const found = dependentsOf(await graphOf(project), await targetOf(project, reference))
  const name = ({ module, operation }) => (operation ? `${module}.${operation}` : module)
  expect(found.map((one) => `${one.distance} ${name(one)}`)).toEqual(wanted)
})

test('a misspelt target is an error, not an empty answer', async () => {
  const project = await open()
  await expect(targetOf(project, 'user')).rejects.toThrow('no module "user"')
  await expect(targetOf(project, 'users.lst')).rejects.toThrow('no operation "lst"')
})

test.each([
  [{ end: ['users.purge'] }, 'end depends on users.purge, which is not published'],
  [{ end: ['users.lst'] }, 'Use one of: users.list, users.user.find.'],
  [{ end: ['users'] }, 'which is not an operation'],
  [{ end: ['mail.send'] }, 'there is no module "mail"'],
  [{ end: ['end.send'] }, 'which is its own'],
  [{ users: ['end.send'] }, 'users → end → billing → users'],
])('%j is a fault', async (dependsOn, fault) => {
  expect(faultsOf(await graphOf(await open(dependsOn)))).toEqual([expect.stringContaining(fault)])
})
