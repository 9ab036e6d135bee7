import { type ByteInput, toBytes } from '../bytes.js'
import { setPartialOutput, XzError } from '../errors.js'
import { declaredSize } from './declared-size.js'
import { planDecompression } from './decompression-plan.js'
import { codeWhole, codeWholeSync, refuseCallback } from './one-shot.js'
import type { XzDecompressorOptions } from './options.js'
import { type OutputEstimate, WholeOutput } from './whole-output.js'

/** A declared size is believed, before any output, up to this many times the length of the input. */
const BELIEVED_RATIO = 16
const USUAL_RATIO = 4

/** Decompresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles. */
export function decompress(
  input: ByteInput,
  options?: XzDecompressorOptions,
): Promise<Uint8Array<ArrayBuffer>>
export async function decompress(
  input: ByteInput,
  options: XzDecompressorOptions = {},
  callback?: unknown,
): Promise<Uint8Array<ArrayBuffer>> {
  refuseCallback(callback)
  const file = toBytes(input)
  const plan = planDecompression(options)
  const output = new WholeOutput(estimate(file, options))
  return codeWhole(plan, file, output).catch((error) => failWith(error, output, plan.signal))
}

/** Decompresses `input` on the calling thread. */
export function decompressSync(
  input: ByteInput,
  options: XzDecompressorOptions = {},
): Uint8Array<ArrayBuffer> {
  const file = toBytes(input)
  const plan = planDecompression(options)
  const output = new WholeOutput(estimate(file, options))
  try {
    return codeWholeSync(plan, file, output)
  } catch (error) {
    failWith(error, output, plan.signal)
  }
}

/** Throws `error`, and adds the output so far to an `XzError`. A signal's reason is the caller's, so it gets none. */
function failWith(error: unknown, output: WholeOutput, signal: AbortSignal | undefined): never {
  try {
    if (error instanceof XzError && error !== signal?.reason) setPartialOutput(error, output.take())
  } catch {
    // There was no memory for the copy. The first fault matters more.
  }
  throw error
}

function estimate(
  file: Uint8Array,
  { size, maxOutputLength = Infinity }: XzDecompressorOptions,
): OutputEstimate {
  const declared = size ?? declaredSize(file)
  const initial =
    declared === undefined ? file.length * USUAL_RATIO : Math.min(declared, file.length * BELIEVED_RATIO)
  // The decoder needs one byte beyond the limit to find that it is passed.
  return { initial, declared, most: maxOutputLength + 1 }
}
