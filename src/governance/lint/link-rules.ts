import { member } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { linksOf } from '../../openapi/link-target.js'
import { listOperations, type NormalizedDocument } from '../../openapi/normalize/index.js'
import type { Flag } from './rules.js'

/** Every link must lead to an operation, and no two screens may share an id or a constant. */
export function checkLinks(document: NormalizedDocument, flag: Flag): void {
  const operations = listOperations(document)
  const targets = [...operations, ...listOperations(document, 'webhooks')]
  const holders = new Map<string, string>()
  for (const { method, path, operation, pointer } of operations) {
    for (const [status, response] of Object.entries(operation.responses)) {
      for (const { name, written, target } of linksOf(response, document, targets)) {
        if (target) continue
        const own = childPointer(`${pointer}/responses`, status)
        flag(
          'no-dead-links',
          member(response, '$ref') ? own : childPointer(`${own}/links`, name),
          `The link "${name}" of ${method} ${path} leads to "${written}", which is no operation.`,
        )
      }
    }
    for (const field of ['x-screen-id', 'x-screen-const']) {
      const value = member(operation, field)
      if (value === undefined) continue
      const holder = holders.get(`${field} ${value}`)
      if (!holder) holders.set(`${field} ${value}`, path)
      else flag('valid-marks', `${pointer}/${field}`, `The screen ${holder} is "${value}" too.`)
    }
  }
}
