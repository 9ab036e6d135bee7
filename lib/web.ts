// The entry `xz-streams/web`: the runtime's own WHATWG streams.
import type { ByteInput } from './bytes.js'
import { openWithWebStreams } from './seek/open-web.js'
import type { XzFileOf, XzOpenOptions, XzSource } from './seek/types.js'
import type { XzCompressorOptions, XzDecompressorOptions } from './streams/options.js'
import type { XzCompressorControls, XzDecompressorStatus } from './streams/status.js'
import { createCompressor } from './streams/web/compressor.js'
import { createDecompressor } from './streams/web/decompressor.js'

export * from './common-exports.js'
export { compress, compressSync } from './streams/compress.js'
export { decompress, decompressSync } from './streams/decompress.js'

/** A `TransformStream` that compresses. */
export interface XzCompressorStream
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzCompressorControls {}

/** A `TransformStream` that decompresses. */
export interface XzDecompressorStream
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzDecompressorStatus {}

/**
 * Makes a `TransformStream` that compresses, to `.xz` unless `format` says otherwise.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option, `LZMA_MEMLIMIT_ERROR` if `memlimit` is too low for them.
 */
export function createXzCompressor(options?: XzCompressorOptions): XzCompressorStream
export function createXzCompressor(
  options: XzCompressorOptions = {},
  callback?: unknown,
): XzCompressorStream {
  return createCompressor(globalThis, options, callback)
}

/**
 * Makes a `TransformStream` that decompresses `.xz`, `.lzma` or `.lz`, or what `format` names.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option.
 */
export function createXzDecompressor(options?: XzDecompressorOptions): XzDecompressorStream
export function createXzDecompressor(
  options: XzDecompressorOptions = {},
  callback?: unknown,
): XzDecompressorStream {
  return createDecompressor(globalThis, options, callback)
}

/** An open .xz file, whose `stream` gives a `ReadableStream`. */
export type XzFile = XzFileOf<ReadableStream<Uint8Array<ArrayBuffer>>>

/**
 * Opens an .xz file for random access. It reads the indexes, and decodes nothing.
 *
 * @param source Bytes, a `Blob`, a URL whose server honours range requests, or any `{ size, read }`.
 */
export function openXz(source: XzSource, options?: XzOpenOptions): Promise<XzFile>
export function openXz(source: XzSource, options: XzOpenOptions = {}, callback?: unknown): Promise<XzFile> {
  return openWithWebStreams(globalThis, source, options, callback)
}
