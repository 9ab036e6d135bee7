import { type ByteInput, toBytes } from '../bytes.js'
import type { DecoderSettings } from '../core/decoder-options.js'
import { setPartialOutput, XzError } from '../errors.js'
import { refuseCallback } from '../validate.js'
import { CallQueue } from './call-queue.js'
import { declaredSize } from './declared-size.js'
import { type DecompressionPlan, planDecompression, readDecompressorOptions } from './decompression-plan.js'
import { codeWhole, codeWholeSync } from './one-shot.js'
import type { XzDecompressorOptions } from './options.js'
import { type OutputEstimate, WholeOutput } from './whole-output.js'

/** A declared size is believed, before any output, up to this many times the length of the input. */
const BELIEVED_RATIO = 16
const USUAL_RATIO = 4
/** All declared sizes beyond this count alike in the queue, so that false ones cannot open ever more lanes. */
const MAX_QUEUED_SIZE = 1 << 30

const queue: CallQueue = /* @__PURE__ */ new CallQueue()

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
  return decompressWhole(toBytes(input), planDecompression(readDecompressorOptions(options)))
}

/** Decompresses `input` on the calling thread. */
export function decompressSync(input: ByteInput, options?: XzDecompressorOptions): Uint8Array<ArrayBuffer>
export function decompressSync(
  input: ByteInput,
  options: XzDecompressorOptions = {},
  callback?: unknown,
): Uint8Array<ArrayBuffer> {
  refuseCallback(callback)
  return decompressWholeSync(toBytes(input), planDecompression(readDecompressorOptions(options)))
}

/** @internal */
export function decompressWhole(file: Uint8Array, plan: DecompressionPlan): Promise<Uint8Array<ArrayBuffer>> {
  const expected = estimate(file, plan.settings)
  const output = new WholeOutput(expected)
  const size = Math.max(
    file.length,
    Math.min(expected.declared ?? expected.initial, expected.most!, MAX_QUEUED_SIZE),
  )
  return codeWhole(plan, { input: file, output, size }, queue).catch((error) =>
    failWith(error, output, plan.signal),
  )
}

/** @internal */
export function decompressWholeSync(file: Uint8Array, plan: DecompressionPlan): Uint8Array<ArrayBuffer> {
  const output = new WholeOutput(estimate(file, plan.settings))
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

function estimate(file: Uint8Array, { size, maxOutputLength }: DecoderSettings): OutputEstimate {
  const declared = size ?? declaredSize(file)
  const initial =
    declared === undefined ? file.length * USUAL_RATIO : Math.min(declared, file.length * BELIEVED_RATIO)
  // The decoder needs one byte beyond the limit to find that it is passed.
  return { initial, declared, most: maxOutputLength + 1 }
}
