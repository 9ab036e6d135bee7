import type { FoundCheck } from '../checks/check.js'
import type { XzDecompressorOptions } from '../streams/options.js'

/** Compressed bytes that can be read at any offset. */
export interface XzByteSource {
  /** The length in bytes. */
  readonly size: number
  /** Gives the bytes at `offset`. After fewer than `length` it is asked for the rest. Calls may overlap. */
  read(
    offset: number,
    length: number,
    options: { signal: AbortSignal },
  ): ArrayBufferView | ArrayBufferLike | PromiseLike<ArrayBufferView | ArrayBufferLike>
  /** Called once, when the file is closed or fails to open. */
  close?(): unknown
}

/** What `openXz` reads from. A string is a URL. */
export type XzSource = ArrayBufferView | ArrayBufferLike | Blob | URL | string | XzByteSource

/** Options of one `read` or `stream`. They take the place of those that the file was opened with. */
export type XzReadOptions = Pick<XzDecompressorOptions, 'memlimit' | 'threads' | 'signal'>

/** Options of `stream`. */
export interface XzRangeOptions extends XzReadOptions, Pick<XzDecompressorOptions, 'chunkSize'> {
  /** The offset of the first byte. The default is 0. */
  start?: number
  /** The offset after the last byte. The default is the file's size. */
  end?: number
}

/** Options of `openXzFile`. They hold for all reads, and aborting `signal` closes the file. */
export type XzOpenFileOptions = XzReadOptions &
  Pick<XzDecompressorOptions, 'chunkSize' | 'ignoreCheck' | 'onUnsupportedCheck' | 'cache' | 'backend'>

/** Options of `openXz`. They hold for all reads, and aborting `signal` closes the file. */
export interface XzOpenOptions extends XzOpenFileOptions {
  /** For a URL: headers to send with every request to its origin. */
  headers?: RequestInit['headers']
  /** For a URL: what to call in place of the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>
}

/** Where a block is, in the plain data and in the file. */
export interface XzBlockInfo {
  /** Where its plain data starts, counted through all streams. */
  readonly offset: number
  /** The length of its plain data. */
  readonly size: number
  /** Where its header starts in the file. */
  readonly compressedOffset: number
  /** Its length in the file, header, padding and check included. */
  readonly compressedSize: number
}

/** One of the streams that a file is made of. */
export interface XzStreamInfo extends XzBlockInfo {
  /** Its length in the file, from the header to the end of the footer. */
  readonly compressedSize: number
  /** The integrity check of its blocks. */
  readonly check: FoundCheck
  /** How many zero bytes follow it. They are not part of `compressedSize`. */
  readonly padding: number
  /** The length of `blocks`, without making that list. */
  readonly blockCount: number
  /** Its blocks in order. The list is made on first use. */
  readonly blocks: readonly XzBlockInfo[]
}

/** An open .xz file. `Stream` and `Bytes` are the types of the entry that opened it. */
export interface XzFileOf<Stream, Bytes = Uint8Array<ArrayBuffer>> {
  /** The length of the plain data, as the indexes state it. */
  readonly size: number
  /** The length of the file. */
  readonly compressedSize: number
  /** Its streams in order. */
  readonly streams: readonly XzStreamInfo[]
  /** Gives `length` bytes of plain data from `offset` on, or fewer at the end. Calls may overlap. */
  read(offset: number, length: number, options?: XzReadOptions): Promise<Bytes>
  /** A readable stream of the plain data from `start` up to, but not including, `end`. */
  stream(options?: XzRangeOptions): Stream
  /** Frees the decoders and closes the source. Reads and streams that are under way fail. */
  close(): Promise<void>
}
