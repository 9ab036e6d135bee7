import type { Readable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { optionsError } from '../errors.js'
import type { XzCompressor, XzDecompressor } from '../streams/node/types.js'
import type { XzProgress } from '../streams/options.js'
import { absolutePath } from './absolute-path.js'
import { openSourceFile, type SourceFile } from './source.js'
import { type IfExists, openTarget, type Target } from './target.js'

/** Sends the file `from` through `coder` into `to`, which changes as a whole or not at all. */
export async function codeFile(
  from: string | URL,
  to: string | URL,
  coder: XzCompressor | XzDecompressor,
  ifExists: IfExists,
  signal: AbortSignal = new AbortController().signal,
): Promise<XzProgress> {
  // An abort may fail the coder before the pipeline listens, which then reports it.
  coder.on('error', (): void => {})
  let source: SourceFile | undefined
  let target: Target | undefined
  try {
    signal.throwIfAborted()
    if (coder.readableEncoding) throw optionsError('Option encoding is no use for a file, which holds bytes')
    const targetPath = absolutePath(to)
    source = await openSourceFile(absolutePath(from), signal)
    target = await openTarget(targetPath, source.stats, ifExists, signal)
    await transfer(source.stream, coder, target)
    await target.commit()
    return { bytesRead: coder.bytesRead, bytesWritten: coder.bytesWritten }
  } catch (error) {
    await target?.rollBack().catch((cause: unknown): never => {
      throw new AggregateError([error, cause], `Writing '${to}' failed, and so did undoing that`)
    })
    throw signal.aborted ? signal.reason : error
  } finally {
    coder.destroy()
    await source?.close()
  }
}

/** No write is under way once this has settled, so the target can be cut back. */
async function transfer(
  source: Readable,
  coder: XzCompressor | XzDecompressor,
  target: Target,
): Promise<void> {
  const feeding = pipeline(source, coder)
  // It fails the coder too, and so the loop.
  feeding.catch((): void => {})
  for await (const chunk of coder) await target.write(chunk)
  await feeding
}
