// `compressFile` and `decompressFile`: `codeFile` from one path to another, which changes as a whole or not at all.
import { optionsError } from '../errors.js'
import { readCompressorOptions } from '../streams/compression-plan.js'
import { readDecompressorOptions } from '../streams/decompression-plan.js'
import { compressorTransform } from '../streams/node/compressor.js'
import { decompressorTransform } from '../streams/node/decompressor.js'
import { TRANSFORM_OPTION_NAMES } from '../streams/node/conversions.js'
import type { XzCompressor, XzDecompressor } from '../streams/node/types.js'
import type { XzCompressorOptions, XzDecompressorOptions, XzProgress } from '../streams/options.js'
import { checkBoolean, refuseCallback } from '../validate.js'
import { codeFile } from './code-file.js'
import { openSourceFile, type SourceFile } from './open-file.js'
import { absolutePath } from './system.js'
import { type IfExists, writeTarget } from './target-file.js'

/** Options of `compressFile`: a compressor's, and these. */
export interface CompressFileOptions extends XzCompressorOptions {
  /** Replaces the target if it exists. Without it, that fails with `EEXIST`. */
  overwrite?: boolean
  /** Adds a stream to the end of the target if it exists. A failure restores the old length. */
  append?: boolean
}

/** Compresses the file `from` into `to`. A failure leaves no partial file, and an old target as it was. */
export function compressFile(
  from: string | URL,
  to: string | URL,
  options?: CompressFileOptions,
): Promise<XzProgress>
export async function compressFile(
  from: string | URL,
  to: string | URL,
  options: CompressFileOptions = {},
  callback?: unknown,
): Promise<XzProgress> {
  refuseCallback(callback)
  const values = readCompressorOptions(options, ['overwrite', 'append', ...TRANSFORM_OPTION_NAMES])
  const overwrite = checkBoolean('overwrite', values.overwrite)
  const append = checkBoolean('append', values.append)
  if (append && overwrite) throw optionsError('Options append and overwrite exclude each other')
  if (append && (values.format ?? 'xz') !== 'xz') throw optionsError("Option append is only for format 'xz'")
  const ifExists = append ? 'append' : overwrite ? 'overwrite' : 'refuse'
  return betweenPaths(from, to, compressorTransform(values), ifExists, values.signal)
}

/** Options of `decompressFile`: a decompressor's, and this. */
export interface DecompressFileOptions extends XzDecompressorOptions {
  /** Replaces the target if it exists. Without it, that fails with `EEXIST`. */
  overwrite?: boolean
}

/** Decompresses the file `from` into `to`. A failure leaves no partial file, and an old target as it was. */
export function decompressFile(
  from: string | URL,
  to: string | URL,
  options?: DecompressFileOptions,
): Promise<XzProgress>
export async function decompressFile(
  from: string | URL,
  to: string | URL,
  options: DecompressFileOptions = {},
  callback?: unknown,
): Promise<XzProgress> {
  refuseCallback(callback)
  const values = readDecompressorOptions(options, ['overwrite', ...TRANSFORM_OPTION_NAMES])
  const ifExists = checkBoolean('overwrite', values.overwrite) ? 'overwrite' : 'refuse'
  return betweenPaths(from, to, decompressorTransform(values), ifExists, values.signal)
}

/** Opens `from` and `to` for `codeFile`, and closes them and `coder` whatever happens. */
async function betweenPaths(
  from: string | URL,
  to: string | URL,
  coder: XzCompressor | XzDecompressor,
  ifExists: IfExists,
  signal: AbortSignal = new AbortController().signal,
): Promise<XzProgress> {
  // An abort may fail the coder before `codeFile` listens, which then reports it.
  coder.on('error', () => {})
  let source: SourceFile | undefined
  try {
    signal.throwIfAborted()
    if (coder.readableEncoding) throw optionsError('Option encoding is no use for a file, which holds bytes')
    const targetPath = absolutePath(to)
    source = await openSourceFile(absolutePath(from), signal)
    const { stats, chunks } = source
    await writeTarget(targetPath, stats, ifExists, signal, (target) =>
      codeFile(chunks, coder, (chunk) => target.write(chunk)),
    )
    return { bytesRead: coder.bytesRead, bytesWritten: coder.bytesWritten }
  } catch (error) {
    throw signal.aborted && !(error instanceof AggregateError) ? signal.reason : error
  } finally {
    coder.destroy()
    await source?.close()
  }
}
