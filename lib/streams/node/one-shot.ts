import * as compression from '../compress.js'
import { decompressWhole, decompressWholeSync } from '../decompress.js'
import { readDecompressorOptions } from '../decompression-plan.js'
import { type ByteInput, toBytes } from '../../bytes.js'
import { setPartialOutput, XzError } from '../../errors.js'
import { type OptionValues, refuseCallback } from '../../validate.js'
import type { XzCompressorOptions, XzDecompressorOptions } from '../options.js'
import { asBuffer, withBufferChunks, withCallback } from './conversions.js'

/** Gets an error, or `null` and the output. */
type ResultCallback = (error: Error | null, result: Buffer<ArrayBuffer>) => void

/** Compresses `input` with the default options, and calls back as `node:zlib` does. */
export function compress(input: ByteInput, callback: ResultCallback): Promise<Buffer<ArrayBuffer>>
/**
 * Compresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles.
 *
 * @param callback Also gets the error or the result, as with `node:zlib`.
 */
export function compress(
  input: ByteInput,
  options?: XzCompressorOptions,
  callback?: ResultCallback,
): Promise<Buffer<ArrayBuffer>>
export function compress(
  input: ByteInput,
  options?: XzCompressorOptions | ResultCallback,
  callback?: ResultCallback,
): Promise<Buffer<ArrayBuffer>> {
  if (typeof options === 'function') return compress(input, undefined, options)
  return withCallback(compression.compress(input, options).then(asBuffer), callback)
}

/** Compresses `input` on the calling thread, to the same bytes as {@link compress}. */
export function compressSync(input: ByteInput, options?: XzCompressorOptions): Buffer<ArrayBuffer>
export function compressSync(
  input: ByteInput,
  options?: XzCompressorOptions,
  callback?: unknown,
): Buffer<ArrayBuffer> {
  refuseCallback(callback)
  return asBuffer(compression.compressSync(input, options))
}

/** Decompresses `input` with the default options, and calls back as `node:zlib` does. */
export function decompress(input: ByteInput, callback: ResultCallback): Promise<Buffer<ArrayBuffer>>
/**
 * Decompresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles.
 *
 * @param callback Also gets the error or the result, as with `node:zlib`.
 */
export function decompress(
  input: ByteInput,
  options?: XzDecompressorOptions,
  callback?: ResultCallback,
): Promise<Buffer<ArrayBuffer>>
export function decompress(
  input: ByteInput,
  options?: XzDecompressorOptions | ResultCallback,
  callback?: ResultCallback,
): Promise<Buffer<ArrayBuffer>> {
  if (typeof options === 'function') return decompress(input, undefined, options)
  const run = async (): Promise<Buffer<ArrayBuffer>> =>
    asBuffer(await decompressWhole(toBytes(input), readWithBuffers(options)))
  return withCallback(run().catch(failWithBuffer), callback)
}

/** Decompresses `input` on the calling thread. */
export function decompressSync(input: ByteInput, options?: XzDecompressorOptions): Buffer<ArrayBuffer>
export function decompressSync(
  input: ByteInput,
  options?: XzDecompressorOptions,
  callback?: unknown,
): Buffer<ArrayBuffer> {
  refuseCallback(callback)
  try {
    return asBuffer(decompressWholeSync(toBytes(input), readWithBuffers(options)))
  } catch (error) {
    failWithBuffer(error)
  }
}

function readWithBuffers(options: XzDecompressorOptions = {}): OptionValues<XzDecompressorOptions> {
  return withBufferChunks(readDecompressorOptions(options))
}

function failWithBuffer(error: unknown): never {
  if (error instanceof XzError && error.partialOutput) setPartialOutput(error, asBuffer(error.partialOutput))
  throw error
}
