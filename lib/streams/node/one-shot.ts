import * as compression from '../compress.js'
import * as decompression from '../decompress.js'
import type { ByteInput } from '../../bytes.js'
import type { XzCompressorOptions, XzDecompressorOptions } from '../options.js'
import { asBuffer } from './conversions.js'

/** Compresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles. */
export async function compress(
  input: ByteInput,
  options?: XzCompressorOptions,
): Promise<Buffer<ArrayBuffer>> {
  return asBuffer(await compression.compress(input, options))
}

/** Compresses `input` on the calling thread, to the same bytes as {@link compress}. */
export function compressSync(input: ByteInput, options?: XzCompressorOptions): Buffer<ArrayBuffer> {
  return asBuffer(compression.compressSync(input, options))
}

/** Decompresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles. */
export async function decompress(
  input: ByteInput,
  options?: XzDecompressorOptions,
): Promise<Buffer<ArrayBuffer>> {
  return asBuffer(await decompression.decompress(input, options))
}

/** Decompresses `input` on the calling thread. */
export function decompressSync(input: ByteInput, options?: XzDecompressorOptions): Buffer<ArrayBuffer> {
  return asBuffer(decompression.decompressSync(input, options))
}
