// A repair reads the whole file (scan.ts), makes sure that it is cut and not damaged (find-cut.ts), gives up what
// follows the last whole LZMA2 chunk, and appends what the block and the stream lack. Every state on the way is one
// from which another repair gives the same data.
import { checkSize } from '../../checks/check.js'
import { resolveEncoderOptions } from '../../core/encoder-options.js'
import { type CacheOption, resolveBackend, resolveCache, resolveMemlimit } from '../../core/shared-options.js'
import { canSyncFlush } from '../../filters/filter.js'
import { Control } from '../../filters/lzma2/lzma2-chunk.js'
import { encodeBlockHeader } from '../../formats/xz/block-header.js'
import { encodeStreamHeader } from '../../formats/xz/stream-flags.js'
import { zerosAfter } from '../../formats/xz/vli.js'
import { Memory } from '../../memory/memory.js'
import { NO_BYTES } from '../../stage.js'
import { streamSettings, type XzStreamOptions } from '../../streams/options.js'
import { readOptions, refuseCallback } from '../../validate.js'
import { absolutePath, systemPath } from '../system.js'
import { CutFile } from './cut-file.js'
import { type BlockEnd, encodeFilteredEnd } from './filtered-end.js'
import { findCut } from './find-cut.js'
import { overwriteSafely, type Patch } from './journal.js'
import type { Scan, ScannedBlock } from './scan.js'

/** Options of `repairFile`. */
export interface RepairFileOptions extends Pick<XzStreamOptions, 'signal' | 'onProgress'>, CacheOption {
  /** The most memory that the file may ask for, as for a decompressor. There is no limit by default. */
  memlimit?: number
}

/** What `repairFile` has found and done. */
export interface RepairResult {
  /** Whether the file needed a repair. If not, it was left untouched. */
  wasCut: boolean
  /** The length of the file's data now, uncompressed. */
  size: number
  /** The bytes at the file's end that were given up. */
  bytesDropped: number
}

/**
 * Turns an .xz file that was cut short into a valid one, in place. It keeps all that was flushed. A whole file is left
 * untouched, and so is one with other damage, which is an error. A repair that is interrupted can be run again.
 */
export function repairFile(path: string | URL, options?: RepairFileOptions): Promise<RepairResult>
export async function repairFile(
  path: string | URL,
  given: RepairFileOptions = {},
  callback?: unknown,
): Promise<RepairResult> {
  refuseCallback(callback)
  const options = readOptions(given, ['signal', 'onProgress', 'memlimit', 'cache', 'backend'])
  const { signal = new AbortController().signal, onProgress } = streamSettings(options)
  const memlimit = resolveMemlimit(options.memlimit)
  const memory = new Memory(resolveCache(options.cache), resolveBackend(options.backend))
  signal.throwIfAborted()
  const file = await CutFile.open(systemPath(absolutePath(path)), signal, onProgress)
  try {
    return await repair(file, memlimit, memory)
  } finally {
    memory.releaseAll()
    await file.close()
  }
}

async function repair(file: CutFile, memlimit: number, memory: Memory): Promise<RepairResult> {
  const scan = await findCut(file, memlimit, memory)
  const { openBlock: block, settled, wholeLength, length } = scan
  const oldSize = file.size
  if (scan.isWhole && length === oldSize) return { wasCut: false, size: settled.size, bytesDropped: 0 }
  if (!block) {
    const keptLength = await appendEnding(file, scan, { offset: wholeLength, bytes: streamEnding(scan) })
    return { wasCut: true, size: settled.size, bytesDropped: oldSize - keptLength }
  }

  const { header, boundary, hasAllChunks } = block
  // What keeps a chain from flushing at any byte also keeps it from ending at any.
  const splitsInstructions = !hasAllChunks && !canSyncFlush(header.chain)
  const end: BlockEnd = splitsInstructions
    ? await encodeFilteredEnd(file, block, memlimit, memory)
    : { tail: { offset: boundary.offset, bytes: NO_BYTES }, size: boundary.size, check: block.check }
  const size = settled.size + end.size
  const newHeader = headerPatch(block)
  const blockEnding = endBlock(scan, block, end)
  const ending = { offset: blockEnding.offset, bytes: Buffer.concat([blockEnding.bytes, streamEnding(scan)]) }
  if (newHeader.bytes.length === 0 && end.tail.bytes.length === 0) {
    return { wasCut: true, size, bytesDropped: oldSize - (await appendEnding(file, scan, ending)) }
  }
  await file.truncate(wholeLength)
  await overwriteSafely(file, newHeader, end.tail)
  await file.write(ending.offset, ending.bytes)
  return { wasCut: true, size, bytesDropped: oldSize - wholeLength }
}

/** A header that states sizes which the block no longer reaches gives way to one of the same length that states none. */
function headerPatch({ header, dataOffset, hasAllChunks }: ScannedBlock): Patch {
  const { chain, headerSize, compressedSize, uncompressedSize } = header
  const isWrong = !hasAllChunks && (compressedSize ?? uncompressedSize) !== undefined
  return {
    offset: dataOffset - headerSize,
    bytes: isWrong ? encodeBlockHeader(chain, [], headerSize) : NO_BYTES,
  }
}

/** Enters the block in the index, and gives what follows `end.tail`: the end byte, the padding and the check. */
function endBlock(scan: Scan, block: ScannedBlock, { tail, size, check }: BlockEnd): Patch {
  const offset = tail.offset + tail.bytes.length
  const endByte = tail.bytes.length > 0 ? [] : [Control.End]
  const compressedSize = offset + endByte.length - block.dataOffset
  scan.addToIndex(block.header.headerSize + compressedSize + checkSize(block.checkId), size)
  const bytes = [...endByte, ...zerosAfter(compressedSize), ...Array.from(check?.digest() ?? [])]
  return { offset, bytes: Uint8Array.from(bytes) }
}

/** A stream with no data is given up, unless it is the only one: an empty file is no .xz file. */
function streamEnding({ hasBlocks, block, index, settled }: Scan): Uint8Array {
  if (hasBlocks) return index.finish(block!.checkId)
  if (settled.offset > 0) return NO_BYTES
  const { checkId } = resolveEncoderOptions({})
  return Buffer.concat([encodeStreamHeader(checkId), index.finish(checkId)])
}

/** Puts `ending` in the place of all that follows, unless that is its start. Returns how much of the file has stayed. */
async function appendEnding(file: CutFile, { length }: Scan, { offset, bytes }: Patch): Promise<number> {
  const present = length - offset
  const isStart =
    present <= bytes.length && (await file.read(offset, length)).equals(bytes.subarray(0, present))
  const keptLength = isStart ? length : offset
  await file.truncate(keptLength)
  if (keptLength < offset + bytes.length) await file.write(keptLength, bytes.subarray(keptLength - offset))
  return keptLength
}
