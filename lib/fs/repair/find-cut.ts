// Tells a cut from damage. A cut file reads without a fault up to its end, or up to zeros that fill its end: after a
// power cut, a file can have its new length but not its new data.
import { hasBytes } from '../../bytes.js'
import { checkSize } from '../../checks/check.js'
import { dataError, XzError } from '../../errors.js'
import { Chunk, Control, headerLength } from '../../filters/lzma2/lzma2-chunk.js'
import { formatError, TELLING_LENGTH } from '../../formats/common/looks-like.js'
import {
  hasStreamFlags,
  isStreamFooter,
  STREAM_HEADER_SIZE,
  XZ_MAGIC,
} from '../../formats/xz/stream-flags.js'
import type { Memory } from '../../memory/memory.js'
import { IndexReader } from '../../seek/index-reader.js'
import { CHUNK_SIZE } from '../reader.js'
import type { CutFile } from './cut-file.js'
import { finishJournal, startsLikeJournal } from './journal.js'
import { Scan } from './scan.js'

/** Scans as much of the file as can be believed. It throws if the file is damaged in any other way than by a cut. */
export async function findCut(file: CutFile, memlimit: number, memory: Memory): Promise<Scan> {
  const scanTo = (length: number): Promise<Scan> => new Scan(length, memlimit, memory).scan(file)
  const zerosStart = await file.lengthBeforeZeros()
  const head = await file.read(0, Math.min(file.size, TELLING_LENGTH))
  if (!hasBytes(head, 0, XZ_MAGIC, Math.min(zerosStart, XZ_MAGIC.length))) throw formatError('.xz', head)

  let scan = await scanTo(file.size)
  if (scan.isWhole) return scan
  const { fault, faultOffset, wholeLength } = scan
  // A file that ends with a whole chunk has no journal, though its data may look like one.
  if ((fault || wholeLength < file.size) && (await finishJournal(file)))
    return findCut(file, memlimit, memory)
  const restOffset = (scan.unfinishedBlock?.boundary ?? scan.settled).offset
  const rest = await file.read(
    restOffset,
    Math.min(file.size, restOffset + Chunk.MaxHeader + Chunk.MaxPacked),
  )
  if (scan.openBlock && startsLikeJournal(rest.subarray(0, Math.max(0, zerosStart - restOffset)))) {
    return scanTo(restOffset)
  }
  refuseAppendedStream(rest, restOffset, scan)
  if (fault && faultOffset <= zerosStart) throw fault
  await refuseSwallowedEnd(file, zerosStart, scan)
  if (fault) scan = await scanTo(Math.max(zerosStart, verifiedLength(scan, zerosStart)))
  if (scan.fault) throw scan.fault
  return scan
}

/**
 * Real data can end in zeros too, and a check or the range coder's last bytes can prove that. Nothing proves a stored
 * chunk, or an LZMA chunk of only zeros.
 */
function verifiedLength({ block, faultOffset }: Scan, zerosStart: number): number {
  if (!block?.lastChunk) return 0
  if (block.end !== undefined && checkSize(block.checkId) > 0) return block.end
  const { isStored, dataOffset } = block.lastChunk
  const { offset } = block.boundary
  return !isStored && dataOffset < zerosStart && offset < faultOffset ? offset : 0
}

/** `rest` follows the last whole part. Giving it up must not lose a stream that was appended after the cut. */
function refuseAppendedStream(rest: Uint8Array, offset: number, scan: Scan): void {
  const isStored =
    scan.unfinishedBlock && (rest[0] === Control.Stored || rest[0] === Control.StoredAfterDictReset)
  // Before the first block, the first header is that of the stream which was cut.
  const start = scan.block ? 0 : rest.findIndex((byte) => byte !== 0) + 1
  const end = Math.min(
    rest.length - STREAM_HEADER_SIZE + 1,
    scan.fault ? scan.faultOffset - offset : Infinity,
    // The data of a stored chunk may well be an .xz file.
    isStored ? headerLength(rest[0]) : Infinity,
  )
  for (let at = start; at < end; at++) {
    if (hasBytes(rest, at, XZ_MAGIC) && hasStreamFlags(rest, at + XZ_MAGIC.length)) {
      throw unfinishedBefore(offset + at)
    }
  }
}

/**
 * A damaged length can make a chunk or a header swallow the rest of a whole file, which then seems cut. Its end gives
 * it away, unless that belongs to an .xz file which is stored in the block.
 */
async function refuseSwallowedEnd(file: CutFile, length: number, scan: Scan): Promise<void> {
  if (length <= scan.settled.offset || length < STREAM_HEADER_SIZE) return
  if (!isStreamFooter(await file.read(length - STREAM_HEADER_SIZE, length))) return
  const start = await lastStreamStart(file, length)
  const block = scan.unfinishedBlock
  if (block) {
    const { lastChunk } = block
    // An index that does not fit the file is that of a file which is stored in several chunks.
    if (start === undefined) return
    if (lastChunk?.isStored && start >= lastChunk.dataOffset && length <= block.boundary.offset) return
    if (start >= block.dataOffset) throw unfinishedBefore(start)
  }
  throw Object.assign(dataError('a stream does not end where its footer is'), { offset: scan.wholeLength })
}

/** Where the stream starts whose footer ends at `length`, if its index leads to a header. */
function lastStreamStart(file: CutFile, length: number): Promise<number | undefined> {
  const read = (offset: number, count: number): Promise<Buffer> => file.read(offset, offset + count)
  const reader = new IndexReader({ size: length, maxRead: CHUNK_SIZE, read }, Infinity, file.signal)
  return reader.readEnds().catch((error: unknown) => {
    if (error instanceof XzError && error.code !== 'LZMA_SOURCE_ERROR') return undefined
    throw error
  })
}

function unfinishedBefore(offset: number): XzError {
  const cause = `a new stream starts at byte ${offset}, within an unfinished one; split the file there and repair each part`
  return Object.assign(dataError(cause), { offset })
}
