import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DEFAULT_LIMITS } from '../../contract/limits.js'
import { readMultipart } from './read-multipart.js'

async function* inPieces(bytes: Uint8Array, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size)
}

const read = (text: string, type = 'multipart/form-data; boundary=b') =>
  readMultipart(inPieces(Buffer.from(text), 3), type, DEFAULT_LIMITS)

const onePart = (disposition: string) =>
  `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\nx\r\n--b--`

test("the platform's own forms are read whole, however their bytes are cut", async () => {
  const nearDelimiters = fc.string({ unit: fc.constantFrom('\r\n', '\r', '--', '-', 'é', '\0') })
  const forms = fc.array(nearDelimiters, { minLength: 1 })
  await fc.assert(
    fc.asyncProperty(forms, fc.integer({ min: 1, max: 200 }), async (contents, size) => {
      const form = new FormData()
      for (const content of contents) form.append('file', new File([content], 'a'))
      const sent = new Response(form)
      const type = sent.headers.get('content-type')
      const bytes = new Uint8Array(await sent.arrayBuffer())
      const fields = await readMultipart(inPieces(bytes, size), type, DEFAULT_LIMITS)
      expect(fields.map(([, part]) => Buffer.concat(part.chunks).toString())).toEqual(contents)
    }),
    { seed: 1, numRuns: 60 },
  )
})

test('a preamble, padding, a folded header, an epilogue and a quoted boundary are allowed', async () => {
  const body =
    'hello\r\n--a b \r\ncontent-disposition: form-data;\r\n name=n\r\n\r\nx\r\n--a b--\r\nbye'
  expect(await read(body, 'multipart/form-data; Boundary="a b"')).toEqual([['n', 'x']])
})

test('a form may be empty', async () => {
  expect(await read('--b--\r\n')).toEqual([])
})

test.each([
  ['filename="../../etc/passwd"', 'passwd'],
  ['filename="C:\\files\\a.txt"', 'a.txt'],
  ['filename=".."', ''],
  ['filename="a;name=\\"b\\""', 'a;name="b"'],
  ["filename=x; filename*=UTF-8''%C3%A9%2Fa%20b", 'a b'],
])('%s names the file %s', async (parameter, filename) => {
  expect(await read(onePart(`name="n"; ${parameter}`))).toMatchObject([['n', { filename }]])
})

test.each([
  ['no name', onePart('filename="a"')],
  ['no headers', '--b\r\n\r\nx\r\n--b--'],
  ['no last delimiter', onePart('name=n').slice(0, -1)],
  ['text after a delimiter', onePart('name=n').replace('--b', '--bb')],
  ['endless headers', onePart(`name=${'n'.repeat(17_000)}`)],
])('a body with %s is refused', async (_, body) => {
  await expect(read(body)).rejects.toMatchObject({ code: 'BAD_REQUEST' })
})

test('a text part is read in its own charset', async () => {
  const head = 'name=n\r\nContent-Type: text/plain; note=";charset=x"; charset=ISO-8859-1'
  const bytes = Buffer.from(onePart(head).replace('\nx', '\né'), 'latin1')
  const fields = await readMultipart(inPieces(bytes, 9), 'a/a; boundary=b', DEFAULT_LIMITS)
  expect(fields).toEqual([['n', 'é']])
})

test.each([
  'name=n; filename=a\r\nContent-Transfer-Encoding: base64',
  'name=n\r\nContent-Transfer-Encoding: quoted-printable',
])('an encoded part is refused, not handed over undecoded: %j', async (head) => {
  const body = onePart(head)
  await expect(read(body)).rejects.toMatchObject({ code: 'UNSUPPORTED_MEDIA_TYPE' })
})

test('a boundary may not be endless', async () => {
  const readWith = (boundary) => read(`--${boundary}--`, `a/a; boundary=${boundary}`)
  expect(await readWith('b'.repeat(256))).toEqual([])
  await expect(readWith('b'.repeat(257))).rejects.toMatchObject({ code: 'BAD_REQUEST' })
})

test('the headers of all parts together have a limit', async () => {
  const body = Buffer.from(
    `${onePart(`name=${'n'.repeat(15_000)}`)
      .slice(0, -5)
      .repeat(2)}--b--`,
  )
  const readWith = (fields) =>
    readMultipart(inPieces(body, 999), 'a/a; boundary=b', { ...DEFAULT_LIMITS, fields })
  expect(await readWith(20)).toHaveLength(2)
  await expect(readWith(10)).rejects.toMatchObject({ code: 'PAYLOAD_TOO_LARGE' })
})

test('a file that trickles in is kept in few chunks', async () => {
  const body = onePart('name=n; filename=a').replace('\nx', `\n${'x'.repeat(3000)}`)
  const [[, { chunks }]] = await read(body)
  expect([Buffer.concat(chunks).length, chunks.length]).toEqual([3000, 3])
})
