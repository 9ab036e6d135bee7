import type { FlushAction } from '../actions.js'
import type { XzDecoder } from '../core/xz-decoder.js'
import type { FilterChain } from '../filters/filter.js'

/** What every stream object tells about its work. */
export interface XzStreamStatus {
  /** How many bytes of input have been consumed, without ignored trailing data. */
  readonly bytesRead: number
  /** How many bytes of output have been made. Mind that `node:zlib` uses this name for input. */
  readonly bytesWritten: number
  /**
   * How many threads may work at once: the `threads` option, or fewer where the input, memory or the runtime allow no
   * more. The value 1 stands for one worker as well as for the calling thread.
   */
  readonly threads: number
  /** What did the latest work: `'wasm'` or `'js'`. It is `undefined` before any. */
  readonly backend: XzDecoder['backend']
}

/** What a decompressor tells about its input. */
export interface XzDecompressorStatus extends XzStreamStatus {
  /** The integrity check of the current stream, once its header has been read. */
  readonly check: XzDecoder['check']
  /** The format of the input, once it is known. */
  readonly format: XzDecoder['format']
  /** How many bytes of trailing data have been ignored. */
  readonly trailingBytes: number
}

/** What a WHATWG compressor has besides its two ends. */
export interface XzCompressorControls extends XzStreamStatus {
  /**
   * Makes the output so far decode to all that was written before this call. `LZMA_FULL_FLUSH` also ends
   * the block. The promise resolves once that output is ready to be read.
   */
  flush(action?: FlushAction): Promise<void>
  /**
   * Sets the filters for all that is written after this call. In .xz that starts a new block, unless only `lc`,
   * `lp` and `pb` change. Filters that are refused reject the promise, and the stream goes on as it was.
   */
  updateFilters(filters: FilterChain | 'auto'): Promise<void>
}
