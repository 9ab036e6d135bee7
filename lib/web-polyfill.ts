// The entry `xz-streams/web/polyfill`: the streams of `web-streams-polyfill`.
import { ReadableStream, TransformStream, WritableStream } from 'web-streams-polyfill'
import type { ByteInput } from './bytes.js'
import { openWithWebStreams } from './seek/open-web.js'
import type { XzFileOf, XzOpenOptions, XzSource } from './seek/types.js'
import type { XzCompressorOptions, XzDecompressorOptions } from './streams/options.js'
import type { XzCompressorControls, XzDecompressorStatus } from './streams/status.js'
import { createCompressor } from './streams/web/compressor.js'
import { createDecompressor } from './streams/web/decompressor.js'
import type { StreamClasses } from './streams/web/stream-pair.js'

export * from './common-exports.js'
export { compress, compressSync } from './streams/compress.js'
export { decompress, decompressSync } from './streams/decompress.js'

/** A polyfill `TransformStream` that compresses. */
export interface XzCompressorStream
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzCompressorControls {}

/** A polyfill `TransformStream` that decompresses. */
export interface XzDecompressorStream
  extends TransformStream<ByteInput, Uint8Array<ArrayBuffer>>, XzDecompressorStatus {}

// The polyfill behaves as the built-in classes do, but declares types of its own: hence the casts.
const classes = { ReadableStream, TransformStream, WritableStream } as unknown as StreamClasses

/**
 * Makes a polyfill `TransformStream` that compresses, to `.xz` unless `format` says otherwise.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option, `LZMA_MEMLIMIT_ERROR` if `memlimit` is too low for them.
 */
export function createXzCompressor(options?: XzCompressorOptions): XzCompressorStream
export function createXzCompressor(
  options: XzCompressorOptions = {},
  callback?: unknown,
): XzCompressorStream {
  return createCompressor(classes, options, callback) as unknown as XzCompressorStream
}

/**
 * Makes a polyfill `TransformStream` that decompresses `.xz`, `.lzma` or `.lz`, or what `format` names.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option.
 */
export function createXzDecompressor(options?: XzDecompressorOptions): XzDecompressorStream
export function createXzDecompressor(
  options: XzDecompressorOptions = {},
  callback?: unknown,
): XzDecompressorStream {
  return createDecompressor(classes, options, callback) as unknown as XzDecompressorStream
}

/** An open .xz file, whose `stream` gives a polyfill `ReadableStream`. */
export type XzFile = XzFileOf<ReadableStream<Uint8Array<ArrayBuffer>>>

/**
 * Opens an .xz file for random access. It reads the indexes, and decodes nothing.
 *
 * @param source Bytes, a `Blob`, a URL whose server honours range requests, or any `{ size, read }`.
 */
export function openXz(source: XzSource, options?: XzOpenOptions): Promise<XzFile>
export function openXz(source: XzSource, options: XzOpenOptions = {}, callback?: unknown): Promise<XzFile> {
  return openWithWebStreams(classes, source, options, callback) as unknown as Promise<XzFile>
}
