import { expect, test } from 'vitest'
import { filesUnder, readText } from '../support/repository.js'

test('one file escapes and unescapes the keys of JSON Pointers', () => {
  const files = filesUnder('src', /(?<!\.test|\.test-d)\.tsx?$/)
  const escaping = files.filter((file) => /['"`/]~(?:[01]|\[01\])/.test(readText(file)))
  expect(escaping).toEqual(['src/common/json-pointer.ts'])
})
