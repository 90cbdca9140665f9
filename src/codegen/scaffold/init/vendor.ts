import { createHash } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { TenonError } from '../../../common/error.js'
import { formatJson } from '../../../common/write-json.js'
import { filesAt, fromRoot } from '../../build/assets.js'
import { OWN_PACKAGE, ownManifest } from '../own-package.js'

const BLOCK = 512

/**
 * The running copy of Tenon as a tarball for a project to keep. `npm pack` cannot make it: that
 * runs the build, whose sources an installed copy lacks.
 */
export function packSelf(): { readonly path: string; readonly bytes: Buffer } {
  const manifest = ownManifest()
  if (!existsSync(join(OWN_PACKAGE, 'dist'))) {
    throw new TenonError('NOT_BUILT', 'This copy of Tenon is not built. Run: npm run build')
  }
  const files = [...manifest.files, 'LICENSE', 'README.md'].flatMap((name) =>
    filesAt(join(OWN_PACKAGE, name)),
  )
  const archive = Buffer.concat([
    ...entry('package.json', Buffer.from(formatJson({ ...manifest, scripts: undefined }))),
    ...files.flatMap((file) => entry(fromRoot(OWN_PACKAGE, file), readFileSync(file))),
    Buffer.alloc(2 * BLOCK),
  ])
  // Two builds of one version must have different names in a lock file.
  const hash = createHash('sha256').update(archive).digest('hex').slice(0, 8)
  return { path: `vendor/tenonkit-${manifest.version}-${hash}.tgz`, bytes: gzipSync(archive) }
}

/** One file of a POSIX tar archive: its header, its bytes and the padding. */
function entry(name: string, bytes: Buffer): Buffer[] {
  const header = Buffer.alloc(BLOCK)
  const octal = (value: number, offset: number, digits: number): number =>
    header.write(value.toString(8).padStart(digits, '0'), offset)
  const path = `package/${name}`
  const cut = path.lastIndexOf('/')
  header.write(path.slice(cut + 1), 0, 100)
  octal(0o644, 100, 7)
  for (const owner of [108, 116]) octal(0, owner, 7)
  octal(bytes.length, 124, 11)
  octal(0, 136, 11)
  // The checksum counts its own field as spaces. The `0` after it says that this is a plain file.
  header.write(`${' '.repeat(8)}0`, 148)
  header.write('ustar\u000000', 257)
  header.write(path.slice(0, cut), 345, 155)
  const checksum = header.reduce((sum, byte) => sum + byte, 0)
  octal(checksum, 148, 7)
  return [header, bytes, Buffer.alloc((BLOCK - (bytes.length % BLOCK)) % BLOCK)]
}
