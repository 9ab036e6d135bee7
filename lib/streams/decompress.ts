import { LZMA_RUN } from '../actions.js'
import { type ByteInput, hasBytes, toBytes } from '../bytes.js'
import type { DecoderSettings } from '../core/decoder-options.js'
import { setPartialOutput, XzError } from '../errors.js'
import { LZMA_HEAD_SIZE, resemblesLzma, statedSize } from '../formats/lzma-header.js'
import { IndexDecoder } from '../formats/xz/stream-index.js'
import { parseStreamFooter, STREAM_HEADER_SIZE, XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { Buffers, type Stage } from '../stage.js'
import { type OptionValues, refuseCallback } from '../validate.js'
import { CallQueue } from './call-queue.js'
import { planDecompression, readDecompressorOptions } from './decompression-plan.js'
import { codeWhole, codeWholeSync } from './one-shot.js'
import type { XzDecompressorOptions } from './options.js'
import { type OutputEstimate, WholeOutput } from './whole-output.js'

/** A declared size is believed, before any output, up to this many times the length of the input. */
const BELIEVED_RATIO = 16
const USUAL_RATIO = 4
/** All declared sizes beyond this count alike in the queue, so that false ones cannot open ever more lanes. */
const MAX_QUEUED_SIZE = 1 << 30
/** A longer index would take long to read, for no more than a hint. */
const MAX_INDEX_SIZE = 64 << 10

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
  return decompressWhole(toBytes(input), readDecompressorOptions(options))
}

/** Decompresses `input` on the calling thread. */
export function decompressSync(input: ByteInput, options?: XzDecompressorOptions): Uint8Array<ArrayBuffer>
export function decompressSync(
  input: ByteInput,
  options: XzDecompressorOptions = {},
  callback?: unknown,
): Uint8Array<ArrayBuffer> {
  refuseCallback(callback)
  return decompressWholeSync(toBytes(input), readDecompressorOptions(options))
}

/** @internal */
export function decompressWhole(
  file: Uint8Array,
  options: OptionValues<XzDecompressorOptions>,
): Promise<Uint8Array<ArrayBuffer>> {
  const plan = planDecompression(options)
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
export function decompressWholeSync(
  file: Uint8Array,
  options: OptionValues<XzDecompressorOptions>,
): Uint8Array<ArrayBuffer> {
  const plan = planDecompression(options)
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

/** How long a whole file says its output is; for .xz, that of its last stream. It may be a lie. */
function declaredSize(file: Uint8Array): number | undefined {
  if (file.length < LZMA_HEAD_SIZE) return undefined
  if (hasBytes(file, 0, XZ_MAGIC)) return sizeInLastIndex(file)
  return resemblesLzma(file.subarray(0, LZMA_HEAD_SIZE)) === 'no' ? undefined : statedSize(file)
}

function sizeInLastIndex(file: Uint8Array): number | undefined {
  let size = 0
  const index: Stage = new IndexDecoder({
    onCount: () => {},
    onRecord: (_unpaddedSize, uncompressedSize) => void (size += uncompressedSize),
  })
  try {
    const indexEnd = file.length - STREAM_HEADER_SIZE
    const { indexSize } = parseStreamFooter(file.subarray(indexEnd))
    if (indexSize > Math.min(indexEnd, MAX_INDEX_SIZE)) return undefined
    const io = new Buffers()
    io.setInput(file, indexEnd - indexSize, indexEnd)
    return index.code(io, LZMA_RUN) ? size : undefined
  } catch {
    // Padding or trailing data hides the index, or it is damaged. The decoder will tell.
    return undefined
  }
}
