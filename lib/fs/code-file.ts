import type { BigIntStats } from 'node:fs'
import { type FileHandle, lstat, open, stat } from 'node:fs/promises'
import { pipeline } from 'node:stream/promises'
import { fileURLToPath } from 'node:url'
import { optionsError } from '../errors.js'
import type { XzCompressor, XzDecompressor } from '../streams/node/types.js'
import type { XzProgress } from '../streams/options.js'
import { describeValue } from '../validate.js'
import { openAppending } from './appending-target.js'
import { openReplacing } from './replacing-target.js'
import { existsError, ifMissing, type Target } from './target.js'

/** What to do about a target that exists. */
export type IfExists = 'refuse' | 'overwrite' | 'append'

const CHUNK_SIZE = 256 << 10

/** Sends the file `from` through `coder` into `to`, which changes as a whole or not at all. */
export async function codeFile(
  from: string | URL,
  to: string | URL,
  coder: XzCompressor | XzDecompressor,
  ifExists: IfExists,
  signal: AbortSignal | undefined,
): Promise<XzProgress> {
  // An abort may fail the coder before the pipeline listens, which then reports it.
  coder.on('error', (): void => {})
  let source: FileHandle | undefined
  let target: Target | undefined
  try {
    signal?.throwIfAborted()
    if (coder.readableEncoding) throw optionsError('Option encoding is no use for a file, which holds bytes')
    const targetPath = toPath(to)
    source = await open(toPath(from))
    target = await openTarget(targetPath, await source.stat({ bigint: true }), ifExists, signal)
    await transfer(source, coder, target.handle)
    await target.handle.sync()
    signal?.throwIfAborted()
    await target.commit()
    return { bytesRead: coder.bytesRead, bytesWritten: coder.bytesWritten }
  } catch (error) {
    await target?.rollBack().catch((cause: unknown): never => {
      throw new AggregateError([error, cause], `Writing '${to}' failed, and so did undoing that`)
    })
    throw signal?.aborted ? signal.reason : error
  } finally {
    coder.destroy()
    await source?.close()
  }
}

function toPath(path: string | URL): string {
  if (typeof path === 'string') return path
  if (path instanceof URL) return fileURLToPath(path)
  throw optionsError(`A path must be a string or a file: URL; got ${describeValue(path)}`)
}

async function openTarget(
  path: string,
  source: BigIntStats,
  ifExists: IfExists,
  signal: AbortSignal | undefined,
): Promise<Target> {
  const old = await stat(path, { bigint: true }).catch(ifMissing)
  if (old?.ino === source.ino && old.dev === source.dev) {
    throw optionsError(`The source and the target '${path}' are the same file`)
  }
  // A rename would put a plain file in the place of a device or a pipe.
  if (old && !old.isFile()) throw optionsError(`The target '${path}' is not a regular file`)
  if (old && ifExists === 'append') return openAppending(path, signal)
  if (ifExists !== 'overwrite' && (await lstat(path).catch(ifMissing))) throw existsError(path)
  // As with cp, so that a private file does not become a public one.
  const mode = Number((old ?? source).mode) & 0o777
  const target = await openReplacing(path, old ? mode : mode | 0o200, ifExists === 'overwrite')
  // The umask is for new files only. Some file systems have no modes.
  if (old) await target.handle.chmod(mode).catch((): void => {})
  return target
}

/** No write is under way once this has settled, so the target can be cut back. */
async function transfer(
  source: FileHandle,
  coder: XzCompressor | XzDecompressor,
  target: FileHandle,
): Promise<void> {
  const feeding = pipeline(source.createReadStream({ highWaterMark: CHUNK_SIZE }), coder)
  // It fails the coder too, and so the loop.
  feeding.catch((): void => {})
  for await (const chunk of coder) await target.writeFile(chunk)
  await feeding
}
