import { type ByteInput, toBytes } from '../bytes.js'
import { planCompression } from './compression-plan.js'
import { codeWhole, codeWholeSync, refuseCallback } from './one-shot.js'
import type { XzCompressorOptions } from './options.js'
import { WholeOutput } from './whole-output.js'

/** Compresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles. */
export function compress(input: ByteInput, options?: XzCompressorOptions): Promise<Uint8Array<ArrayBuffer>>
export async function compress(
  input: ByteInput,
  options: XzCompressorOptions = {},
  callback?: unknown,
): Promise<Uint8Array<ArrayBuffer>> {
  refuseCallback(callback)
  const bytes = toBytes(input)
  return codeWhole(planCompression(options), bytes, outputFor(bytes))
}

/** Compresses `input` on the calling thread, to the same bytes as {@link compress}. */
export function compressSync(input: ByteInput, options: XzCompressorOptions = {}): Uint8Array<ArrayBuffer> {
  const bytes = toBytes(input)
  return codeWholeSync(planCompression(options), bytes, outputFor(bytes))
}

/** 30 % of the input is enough for most data, and after two doublings there is room for any. */
function outputFor({ length }: Uint8Array): WholeOutput {
  return new WholeOutput({ initial: Math.ceil(length * 0.3) })
}
