import type { Transform, TransformOptions } from 'node:stream'
import type { FlushAction } from '../../actions.js'
import type { FilterChain } from '../../filters/filter.js'
import type { XzCompressorOptions, XzDecompressorOptions } from '../options.js'
import type { XzDecompressorStatus, XzStreamStatus } from '../status.js'

/** The options of `Transform` itself that the factories pass on. */
export type TransformSettings = Pick<
  TransformOptions,
  | 'highWaterMark'
  | 'readableHighWaterMark'
  | 'writableHighWaterMark'
  | 'allowHalfOpen'
  | 'autoDestroy'
  | 'emitClose'
  | 'encoding'
  | 'defaultEncoding'
  | 'decodeStrings'
  | 'objectMode'
  | 'readableObjectMode'
  | 'writableObjectMode'
>

/** Options of `createXzCompressor` from `xz-streams`. */
export type XzCompressorTransformOptions = XzCompressorOptions & TransformSettings

/** Options of `createXzDecompressor` from `xz-streams`. */
export type XzDecompressorTransformOptions = XzDecompressorOptions & TransformSettings

/** What the Node streams of both directions have. */
export interface XzTransform extends Transform {
  /**
   * Destroys the stream, as `close` of `node:zlib` does. The callback is called once it is closed, with an error
   * if it had not finished.
   */
  close(callback?: (error?: Error | null) => void): void
}

/** A Node `Transform` that compresses. */
export interface XzCompressor extends XzTransform, XzStreamStatus {
  /**
   * Makes the output so far decode to all that was written before this call. `LZMA_FULL_FLUSH` also ends
   * the block. The promise and the callback settle once that output has been pushed.
   */
  flush(action?: FlushAction, callback?: (error?: Error | null) => void): Promise<void>
  flush(callback: (error?: Error | null) => void): Promise<void>
  /**
   * Sets the filters for all that is written after this call. In .xz that starts a new block, unless only `lc`,
   * `lp` and `pb` change. Filters that are refused reject the promise, and the stream goes on as it was.
   */
  updateFilters(filters: FilterChain | 'auto', callback?: (error?: Error | null) => void): Promise<void>
  /** @internal As `updateFilters`, but it always starts a block. Unlike a flush, it does not wait for workers. */
  startBlock(filters: FilterChain | 'auto'): Promise<void>
}

/** A Node `Transform` that decompresses. */
export interface XzDecompressor extends XzTransform, XzDecompressorStatus {}
