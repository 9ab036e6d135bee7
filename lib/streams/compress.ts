import { type ByteInput, toBytes } from '../bytes.js'
import { refuseCallback } from '../validate.js'
import { CallQueue } from './call-queue.js'
import { planCompression, readCompressorOptions } from './compression-plan.js'
import { codeWhole, codeWholeSync } from './one-shot.js'
import type { XzCompressorOptions } from './options.js'
import { WholeOutput } from './whole-output.js'

const queue: CallQueue = /* @__PURE__ */ new CallQueue()

/** Compresses `input` in time slices or on threads. Leave `input` unchanged until the promise settles. */
export function compress(input: ByteInput, options?: XzCompressorOptions): Promise<Uint8Array<ArrayBuffer>>
export async function compress(
  input: ByteInput,
  options: XzCompressorOptions = {},
  callback?: unknown,
): Promise<Uint8Array<ArrayBuffer>> {
  refuseCallback(callback)
  const data = typeof input === 'string' ? input : toBytes(input)
  const plan = planCompression(readCompressorOptions(options))
  return codeWhole(plan, { input: data, output: outputFor(data), size: data.length }, queue)
}

/** Compresses `input` on the calling thread, to the same bytes as {@link compress}. */
export function compressSync(input: ByteInput, options?: XzCompressorOptions): Uint8Array<ArrayBuffer>
export function compressSync(
  input: ByteInput,
  options: XzCompressorOptions = {},
  callback?: unknown,
): Uint8Array<ArrayBuffer> {
  refuseCallback(callback)
  const bytes = toBytes(input)
  return codeWholeSync(planCompression(readCompressorOptions(options)), bytes, outputFor(bytes))
}

/** 30 % of the input is enough for most data, and after two doublings there is room for any. */
function outputFor({ length }: Uint8Array | string): WholeOutput {
  return new WholeOutput({ initial: Math.ceil(length * 0.3) })
}
