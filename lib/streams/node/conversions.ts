// Between Node's conventions and ours: errors, callbacks, `Buffer`s and the options of `Transform`.
import { asBytes } from '../../bytes.js'
import { throwUncaught } from '../../pump/host.js'
import { badOption, checkInteger, type OptionValues } from '../../validate.js'
import type { XzDecompressorOptions } from '../options.js'
import type { TransformSettings } from './types.js'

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

export const TRANSFORM_OPTION_NAMES: readonly (keyof TransformSettings)[] = [
  'highWaterMark',
  'readableHighWaterMark',
  'writableHighWaterMark',
  'allowHalfOpen',
  'autoDestroy',
  'emitClose',
  'encoding',
  'defaultEncoding',
  'decodeStrings',
  'objectMode',
  'readableObjectMode',
  'writableObjectMode',
]

/** Picks out the options of `Transform` itself, and checks them. */
export function transformSettings(options: OptionValues<TransformSettings>): TransformSettings {
  const settings: Record<string, unknown> = {}
  for (const name of TRANSFORM_OPTION_NAMES) {
    const value = options[name]
    if (value === undefined) continue
    if (/highWaterMark/i.test(name)) checkInteger(name, value, 0)
    if (/objectMode/i.test(name) && value) throw badOption(name, 'false, as xz works on bytes', value)
    settings[name] = value
  }
  // The coder needs bytes, so strings are always decoded.
  if (settings.decodeStrings === false) settings.decodeStrings = true
  return settings
}
