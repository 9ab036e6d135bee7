import { asBytes } from '../../bytes.js'
import { throwUncaught } from '../../pump/host.js'
import type { OptionValues } from '../../validate.js'
import type { XzDecompressorOptions } from '../options.js'

/** Node's streams take only a truthy value for an error. */
export function toFailure(reason: unknown): Error {
  return (reason as Error) || new Error(`The stream failed with ${String(reason)}`)
}

/** Has `callback`, if it is one, called in Node's manner when `promise` settles. Returns `promise`. */
export function withCallback<T>(promise: Promise<T>, callback: unknown): Promise<T> {
  if (typeof callback !== 'function') return promise
  promise
    .then(
      (result) => (result === undefined ? callback(null) : callback(null, result)),
      (reason: unknown) => callback(toFailure(reason)),
    )
    .catch(throwUncaught)
  return promise
}

/** Makes a `Uint8Array` of other binary data, and leaves the rest to Node's own checks. */
export function toWritable(chunk: unknown): unknown {
  return (typeof chunk === 'object' && asBytes(chunk)) || chunk
}

/** `bytes` spans its whole buffer. In a browser it stays a plain `Uint8Array`. */
export function asBuffer(bytes: Uint8Array<ArrayBuffer>): Buffer<ArrayBuffer> {
  return globalThis.Buffer?.from(bytes.buffer) ?? bytes
}

/** A buffer of its own, which need not be cleared: a chunk is handed out only once all of it has been written. */
export function allocateChunk(size: number): Uint8Array {
  return new Uint8Array(globalThis.Buffer?.allocUnsafeSlow(size).buffer ?? new ArrayBuffer(size))
}

/** `options`, with an `onTrailingData` that gets `Buffer`s. */
export function withBufferChunks(
  options: OptionValues<XzDecompressorOptions>,
): OptionValues<XzDecompressorOptions> {
  const { onTrailingData } = options
  if (typeof onTrailingData !== 'function') return options
  return { ...options, onTrailingData: (chunk) => onTrailingData(asBuffer(chunk)) }
}
