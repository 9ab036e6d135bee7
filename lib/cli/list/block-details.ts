import { checkSize } from '../../checks/check.js'
import { formatExactSize, formatFilters } from '../../core/filter-helpers.js'
import { dataError } from '../../errors.js'
import { chainDecoderMemory } from '../../filters/chain-decoder.js'
import { type FilterId, fitDictionary } from '../../filters/filter.js'
import { blockHeaderSize, parseStatedBlockHeader } from '../../formats/xz/block-header.js'
import type { Block } from '../../seek/file-index.js'

/** What `-lvv` shows of a block, beyond what the index has. */
export interface BlockDetails {
  checkValue: string
  headerSize: number
  /** `c` and `u` for the sizes that the header states, else `-`. */
  flags: string
  /** Without the header, the padding and the check. */
  dataSize: number
  memory: number
  /** As flags of the command. */
  filters: string
  /** The first XZ Utils that reads the block. */
  xzVersion: number
}

/** Gives `length` bytes of the file, or fewer at its end. */
export type ReadAt = (offset: number, length: number) => Buffer

/** Versions of XZ Utils are numbers as `--robot` prints them: XYYYZZZ2 is the stable release X.YYY.ZZZ. */
export const FIRST_XZ_VERSION = 5_000_000_2
const EMPTY_BLOCK_XZ_VERSION = 5_000_002_2
const FILTER_XZ_VERSIONS: Partial<Record<FilterId, number>> = { arm64: 5_004_000_2, riscv: 5_006_000_2 }
/** Checks up to this size are little-endian numbers. Longer ones are digests, shown byte by byte. */
const MAX_NUMERIC_CHECK_SIZE = 8

export function readBlockDetails(read: ReadAt, block: Block): BlockDetails {
  const { compressedOffset: start, size } = block
  const header = parseStatedBlockHeader(read(start, blockHeaderSize(read(start, 1)[0])))
  const { headerSize, compressedSize, uncompressedSize, chain } = header
  const checkLength = checkSize(block.checkId)
  const dataSize = block.unpaddedSize - headerSize - checkLength
  if (dataSize <= 0 || (compressedSize ?? dataSize) !== dataSize || (uncompressedSize ?? size) !== size) {
    throw dataError('a block header disagrees with the index')
  }
  const check = read(start + block.compressedSize - checkLength, checkLength)
  if (checkLength <= MAX_NUMERIC_CHECK_SIZE) check.reverse()
  return {
    checkValue: check.toString('hex') || '---',
    headerSize,
    flags: (compressedSize === undefined ? '-' : 'c') + (uncompressedSize === undefined ? '-' : 'u'),
    dataSize,
    memory: chainDecoderMemory(fitDictionary(chain, uncompressedSize)),
    filters: formatFilters([...chain.prefilters, chain.lzma])
      .replace(/:start=0\b/g, '')
      .replace(/(?<=start=)\d+/g, (offset) => formatExactSize(Number(offset)))
      .replaceAll(':', '=')
      .replace(/(^| )/g, '$1--'),
    xzVersion: Math.max(
      size === 0 ? EMPTY_BLOCK_XZ_VERSION : FIRST_XZ_VERSION,
      ...chain.prefilters.map(({ id }) => FILTER_XZ_VERSIONS[id] ?? 0),
    ),
  }
}
