import { createReadStream } from 'node:fs'
import { readFile, stat } from 'node:fs/promises'
import { type Fault, FileError } from './file-error.js'
import { type Budget, limitExceeded } from './limits.js'

/** Reads a local file. Only one named by the user may be a pipe, which could block for ever. */
export async function readLocal(file: string, budget: Budget, isEntry: boolean): Promise<Buffer> {
  const fail = (fault: Fault): never => {
    throw new FileError(fault, { file })
  }
  const tooLarge = (): never => fail(limitExceeded('bytes', budget.limits))
  try {
    const stats = await stat(file)
    if (stats.isFile()) return stats.size > budget.bytes ? tooLarge() : await readFile(file)
    if (isEntry && !stats.isDirectory()) {
      return (await collect(createReadStream(file), budget.bytes)) ?? tooLarge()
    }
    const reason = `"${file}" is ${stats.isDirectory() ? 'a folder' : 'a device or a pipe'}.`
    return fail({ code: 'NOT_A_FILE', reason, remedy: 'Give the path of a JSON or YAML file.' })
  } catch (error) {
    if (error instanceof FileError) throw error
    const { code } = error as NodeJS.ErrnoException
    if (code === 'ENOENT' || code === 'ENOTDIR') {
      const reason = `There is no file "${file}".`
      const remedy = 'Check the path and its letter case.'
      return fail({ code: 'FILE_NOT_FOUND', reason, remedy })
    }
    const reason = `"${file}" cannot be read (${code}).`
    return fail({ code: 'UNREADABLE_FILE', reason, remedy: 'Check its path and permissions.' })
  }
}

/** Fetches a file. `url` in the result is where it was found, after any redirects. */
export async function readRemote(
  url: string,
  budget: Budget,
): Promise<{ bytes: Buffer; url: string }> {
  const { limits } = budget
  const fail = (fault: Fault): never => {
    throw new FileError(fault, { file: url })
  }
  const failed = (cause: string): never => {
    const remedy = 'Check the URL, or save the file locally and refer to that.'
    return fail({ code: 'FETCH_FAILED', reason: `Fetching ${url} failed: ${cause}.`, remedy })
  }
  const started = Date.now()
  const signal = AbortSignal.timeout(Math.min(Math.max(Math.ceil(budget.remoteMs), 0), 2 ** 31 - 1))
  try {
    const response = await fetch(url, { signal })
    if (!response.ok) {
      await response.body?.cancel()
      return failed(`the status was ${response.status}`)
    }
    const limit = limits.remoteBytes < budget.bytes ? 'remoteBytes' : 'bytes'
    const bytes = await collect(response.body ?? [], Math.min(limits.remoteBytes, budget.bytes))
    return { bytes: bytes ?? fail(limitExceeded(limit, limits)), url: response.url }
  } catch (error) {
    if (error instanceof FileError) throw error
    if (signal.aborted) return fail(limitExceeded('remoteMs', limits))
    const { cause, message } = error as Error
    return failed(cause instanceof Error && cause.message ? cause.message : message)
  } finally {
    budget.remoteMs -= Date.now() - started
  }
}

/** Reads all the bytes, or returns `undefined` as soon as they exceed the limit. */
async function collect(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  limit: number,
): Promise<Buffer | undefined> {
  const kept: Uint8Array[] = []
  let size = 0
  for await (const chunk of chunks) {
    size += chunk.length
    if (size > limit) return undefined
    kept.push(chunk)
  }
  return Buffer.concat(kept)
}
