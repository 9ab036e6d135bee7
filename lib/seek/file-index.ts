import { checkName } from '../checks/check.js'
import { STREAM_HEADER_SIZE } from '../formats/xz/stream-flags.js'
import { paddingAfter } from '../formats/xz/vli.js'
import type { XzBlockInfo, XzStreamInfo } from './types.js'

/** A stream as its header, index and footer describe it. */
export interface StreamRecord {
  checkId: number
  compressedOffset: number
  compressedSize: number
  padding: number
  blockCount: number
  /** The number in the file of its first block. `FileIndex` fills it in. */
  firstBlock: number
}

export interface Block extends XzBlockInfo {
  unpaddedSize: number
  checkId: number
}

/** The blocks of all streams, numbered through the file, in 16 bytes each. */
export class FileIndex {
  readonly size: number
  readonly blockCount: number

  /**
   * `table` comes with two numbers for each block: its unpadded size and its uncompressed size (.xz section 4.3). They
   * are replaced by where the block ends in the file, not counting its padding, and where it ends in the plain data.
   */
  constructor(
    private readonly streams: StreamRecord[],
    private readonly table: Float64Array,
  ) {
    let size = 0
    let number = 0
    for (const stream of streams) {
      stream.firstBlock = number
      let end = stream.compressedOffset + STREAM_HEADER_SIZE
      for (; number < stream.firstBlock + stream.blockCount; number++) {
        table[2 * number] = end = padded(end) + table[2 * number]
        table[2 * number + 1] = size += table[2 * number + 1]
      }
    }
    this.size = size
    this.blockCount = number
  }

  /** The number of the block that holds the byte at `offset`, which is never an empty one. */
  find(offset: number): number {
    return lastWhere(this.blockCount, (number) => this.offsetOf(number) <= offset)
  }

  block(number: number): Block {
    const { streams, table } = this
    const stream = streams[lastWhere(streams.length, (i) => streams[i].firstBlock <= number)]
    const offset = this.offsetOf(number)
    const compressedOffset =
      number > stream.firstBlock
        ? padded(table[2 * number - 2])
        : stream.compressedOffset + STREAM_HEADER_SIZE
    const unpaddedSize = table[2 * number] - compressedOffset
    return {
      offset,
      size: table[2 * number + 1] - offset,
      compressedOffset,
      compressedSize: padded(unpaddedSize),
      unpaddedSize,
      checkId: stream.checkId,
    }
  }

  list(): XzStreamInfo[] {
    return this.streams.map(({ checkId, firstBlock, ...stream }) => {
      const offset = this.offsetOf(firstBlock)
      const listBlock = (_: unknown, i: number): XzBlockInfo => {
        const { offset, size, compressedOffset, compressedSize } = this.block(firstBlock + i)
        return { offset, size, compressedOffset, compressedSize }
      }
      let blocks: XzBlockInfo[] | undefined
      return {
        check: checkName(checkId),
        offset,
        size: this.offsetOf(firstBlock + stream.blockCount) - offset,
        ...stream,
        get blocks(): XzBlockInfo[] {
          return (blocks ??= Array.from({ length: stream.blockCount }, listBlock))
        },
      }
    })
  }

  private offsetOf(number: number): number {
    return number === 0 ? 0 : this.table[2 * number - 1]
  }
}

export function padded(length: number): number {
  return length + paddingAfter(length)
}

/** The last of `count` positions at which `holds` is true. It must be true at 0, and then turn false once. */
function lastWhere(count: number, holds: (position: number) => boolean): number {
  let low = 0
  for (let high = count; high - low > 1;) {
    const middle = (low + high) >>> 1
    if (holds(middle)) low = middle
    else high = middle
  }
  return low
}
