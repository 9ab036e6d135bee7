import { PassThrough } from 'node:stream'
import { LZMA_FINISH, LZMA_RUN, XzDecoder, type XzDecoderOptions, type XzError } from '../../core.js'
import { createXzDecompressor } from '../../index.js'
import { describeBlockHeader, MAX_BLOCK_HEADER_SIZE, STREAM_HEADER_SIZE } from '../block-header.js'
import { type CodingStream, type CodingPlan, type FileTask, SMALL_INPUT } from './plan.js'
import type { Reader } from '../files/reader.js'
import type { Settings } from '../flags/settings.js'

const LZMA_HEADER_SIZE = 13
/** Enough to tell the formats apart, and no more than the shortest .xz file has. */
const TELLING_LENGTH = 32

export function planDecompression(settings: Settings): CodingPlan {
  const { format, singleStream, ignoreCheck, chain, preset, extreme } = settings
  const options: XzDecoderOptions = {
    format,
    filters: format === 'raw' ? (chain?.filters ?? [{ id: 'lzma2', preset, extreme }]) : undefined,
    memlimit: settings.decompressLimit,
    ignoreCheck,
    concatenated: !singleStream,
    trailingData: singleStream ? 'ignore' : 'error',
  }
  new XzDecoder(options).close()

  return async ({ input, threads, mayCopy, onProgress, warn }: FileTask): Promise<CodingStream> => {
    const start = format === 'raw' ? undefined : await examineStart(input, options)
    if (start === 'foreign' && mayCopy) return new PassThrough()
    let hasWarned = false
    const warnOnce = (): void => {
      if (!hasWarned) warn("A stream's kind of integrity check is unknown, so its data is not verified")
      hasWarned = true
    }
    return createXzDecompressor({
      ...options,
      onUnsupportedCheck: ignoreCheck ? undefined : warnOnce,
      threads:
        start === 'xz' && (input.size ?? Infinity) > SMALL_INPUT
          ? await threadsWithinLimit(threads, input, settings)
          : 1,
      onProgress,
    })
  }
}

/** What the first bytes say. Any fault in them is left for the real decoder to report. */
async function examineStart(
  input: Reader,
  { format }: XzDecoderOptions,
): Promise<'xz' | 'foreign' | undefined> {
  // A live stream may pause after its first few bytes, so wait for no more than is needed.
  for (let length = STREAM_HEADER_SIZE; length <= TELLING_LENGTH; length++) {
    const head = await input.peek(length)
    // The limit stops it before it allocates anything.
    const decoder = new XzDecoder({ format, memlimit: 1, ignoreCheck: true })
    try {
      decoder.code(head, new Uint8Array(1), head.length < length ? LZMA_FINISH : LZMA_RUN)
      if (decoder.format === 'xz') return 'xz'
    } catch (error) {
      const { code } = error as XzError
      const hasMagic = decoder.format === 'xz' || decoder.format === 'lzip'
      return code === 'LZMA_FORMAT_ERROR' || (!hasMagic && head.length < LZMA_HEADER_SIZE)
        ? 'foreign'
        : undefined
    }
  }
  return undefined
}

/** Applies the limit that only lowers the count of threads. It takes all blocks to be like the first. */
async function threadsWithinLimit(threads: number, input: Reader, settings: Settings): Promise<number> {
  const limit = settings.threadedDecompressLimit
  if (limit >= settings.decompressLimit) return threads
  const head = await input.peek(STREAM_HEADER_SIZE + MAX_BLOCK_HEADER_SIZE)
  try {
    const { memory, compressedSize = Infinity, size = Infinity } = describeBlockHeader(head)
    return Math.max(1, Math.min(threads, Math.floor(limit / (memory + compressedSize + size))))
  } catch {
    // The decoder will report it, in its place among the output.
    return 1
  }
}
