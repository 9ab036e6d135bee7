import { Transform } from 'node:stream'
import { hasBytes } from '../../bytes.js'
import { resolveDecoderOptions, type XzDecoderOptions } from '../../core/decoder-options.js'
import { chainDecoderMemory } from '../../filters/chain-decoder.js'
import { LZIP_MAGIC } from '../../formats/lzip.js'
import { LZMA_HEAD_SIZE, LZMA_HEADER_SIZE, resemblesLzma, unusualField } from '../../formats/lzma-header.js'
import { blockHeaderSize, parseBlockHeader } from '../../formats/xz/block-header.js'
import { STREAM_HEADER_SIZE, XZ_MAGIC } from '../../formats/xz/stream-flags.js'
import { readDecompressorOptions } from '../../streams/decompression-plan.js'
import { decompressorTransform } from '../../streams/node/decompressor.js'
import { threadsWithin } from '../../threads/machine.js'
import { type InputReader, SMALL_INPUT } from '../files/input-reader.js'
import { type Format, type Settings, threadCount } from '../flags/settings.js'
import type { FileTask, StartCoding } from './process-file.js'

export function prepareDecompression(settings: Settings): StartCoding {
  const { mode, format, singleStream, ignoreCheck, chain, preset, extreme, toStdout, force } = settings
  const options: XzDecoderOptions = {
    format,
    filters: format === 'raw' ? (chain?.filters ?? [{ id: 'lzma2', preset, extreme }]) : undefined,
    memlimit: settings.decompressLimit,
    ignoreCheck,
    concatenated: !singleStream,
    trailingData: singleStream ? 'ignore' : 'error',
  }
  // Bad options are to fail once, not for each file.
  resolveDecoderOptions(options)

  return async ({ reader, onProgress, warn }) => {
    reader.holdOffset()
    const found = await formatOf(reader, format)
    // Only these two can succeed without using all of the input.
    if (!singleStream && found !== 'lzip') reader.releaseOffset()
    if (!found && mode === 'decompress' && toStdout && force) return { stream: copier(onProgress) }

    let hasWarned = false
    const warnOnce = (): void => {
      if (!hasWarned) warn("A stream's kind of integrity check is unknown, so its data is not verified")
      hasWarned = true
    }
    const isWorthWorkers = found === 'xz' && (reader.size ?? Infinity) > SMALL_INPUT
    const values = readDecompressorOptions({
      ...options,
      onUnsupportedCheck: ignoreCheck ? undefined : warnOnce,
      threads: isWorthWorkers ? await threadsWithinLimit(reader, settings) : 1,
      onProgress,
    })
    // The command has nothing else to do on its own thread.
    return { stream: decompressorTransform(values, { mayUseCaller: true }), isForeign: !found }
  }
}

/** For `-dcf`, which passes on data that is not compressed. */
function copier(onProgress: FileTask['onProgress']): Transform {
  let length = 0
  return new Transform({
    transform(chunk: Buffer, _encoding, callback): void {
      length += chunk.length
      onProgress({ bytesRead: length, bytesWritten: length })
      callback(null, chunk)
    },
  })
}

/** The format that the first bytes show, if `wanted` admits it. Any damage is left for the decoder to report. */
async function formatOf(reader: InputReader, wanted: Format): Promise<Format | undefined> {
  if (wanted === 'raw') return wanted
  const admits = (format: Format): boolean => wanted === 'auto' || wanted === format
  // A live stream may pause after its header, so wait for no more bytes than are needed.
  const magic = await reader.peek(XZ_MAGIC.length)
  if (admits('xz') && hasBytes(magic, 0, XZ_MAGIC)) return 'xz'
  if (admits('lzip') && hasBytes(magic, 0, LZIP_MAGIC)) return 'lzip'
  const head = await reader.peek(LZMA_HEAD_SIZE)
  if (!admits('lzma') || head.length < LZMA_HEADER_SIZE) return undefined
  // The decoder reads a header with unusual values only if the format is named.
  return resemblesLzma(head) !== 'no' || (wanted === 'lzma' && unusualField(head)) ? 'lzma' : undefined
}

/** Applies `--memlimit-mt-decompress`, which the library does not have. It takes all blocks to be like the first. */
async function threadsWithinLimit(reader: InputReader, settings: Settings): Promise<number> {
  const { threadedDecompressLimit: limit, decompressLimit } = settings
  if (limit >= decompressLimit) return threadCount(settings)
  const firstByte = (await reader.peek(STREAM_HEADER_SIZE + 1))[STREAM_HEADER_SIZE] ?? 0
  const head = await reader.peek(STREAM_HEADER_SIZE + blockHeaderSize(firstByte))
  try {
    const header = parseBlockHeader(head.subarray(STREAM_HEADER_SIZE))
    const { chain, compressedSize = Infinity, uncompressedSize = Infinity } = header
    return threadsWithin(
      limit,
      chainDecoderMemory(chain) + compressedSize + uncompressedSize,
      threadCount(settings),
      0,
    )
  } catch {
    // There is no block, or it is damaged, which the decoder will report.
    return 1
  }
}
