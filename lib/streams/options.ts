// Streams and one-shot functions. Each of them reads the caller's options into a `Plan` (`compression-plan.ts` and
// `decompression-plan.ts`), and hands that to a pump. `node/` and `web/` adapt the pump to the two kinds of stream, and
// `one-shot.ts` to a promise. The two directions keep to separate files, so that a bundle which only decompresses has no
// encoder. This file has the options that they share.
import type { XzDecoderOptions } from '../core/decoder-options.js'
import type { XzEncoderOptions } from '../core/encoder-options.js'
import { coreCount } from '../threads/machine.js'
import { badOption, checkFunction, checkInteger, type OptionValues } from '../validate.js'

/** How far a stream has come. */
export interface XzProgress {
  /** How many bytes of input have been processed. With threads, input that still waits for a worker is not counted. */
  bytesRead: number
  /** How many bytes of output have been made. */
  bytesWritten: number
}

/** The options of both directions that the core does not have. */
export interface XzStreamOptions {
  /** The largest output chunk, in bytes. The default is 64 KiB. */
  chunkSize?: number
  /** Aborting frees the coder, and fails the stream with the signal's reason. */
  signal?: AbortSignal
  /** Called as work goes on. What it throws fails the stream. */
  onProgress?: (progress: XzProgress) => void
  /** How many workers may run at once. `'auto'` is one for each core. The default, 1, uses the calling thread. */
  threads?: number | 'auto'
}

/** Options of a compressor, and of `compress` and `compressSync`. */
export interface XzCompressorOptions extends XzEncoderOptions, XzStreamOptions {
  /** Flushes this many milliseconds after the first byte that is not yet flushed. Off by default. */
  flushTimeout?: number
}

/** Options of a decompressor, and of `decompress` and `decompressSync`. */
export interface XzDecompressorOptions extends XzDecoderOptions, XzStreamOptions {}

/** @internal */
export interface StreamSettings extends Pick<XzStreamOptions, 'signal' | 'onProgress'> {
  chunkSize: number
  /** Absent for the calling thread. `'auto'` on one core gives 1, which is one worker. */
  workers?: number
}

/** @internal */
export const STREAM_OPTION_NAMES: readonly string[] = ['chunkSize', 'signal', 'onProgress', 'threads']

export const MAX_THREADS = 1024

/** @internal Checks the share of `options` that both directions have. */
export function streamSettings(options: OptionValues<XzStreamOptions>): StreamSettings {
  const { signal, onProgress, threads = 1 } = options
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw badOption('signal', 'an AbortSignal', signal)
  }
  checkFunction('onProgress', onProgress)
  if (threads !== 'auto' && !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS)) {
    throw badOption('threads', `'auto' or an integer from 1 to ${MAX_THREADS}`, threads)
  }
  return {
    chunkSize: checkInteger('chunkSize', options.chunkSize, 1) ?? 64 << 10,
    signal,
    onProgress,
    workers: threads === 1 ? undefined : threads === 'auto' ? coreCount() : threads,
  }
}
