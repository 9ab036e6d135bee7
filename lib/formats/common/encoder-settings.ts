import { canSyncFlush, type EncoderChain } from '../../filters/filter.js'
import type { BufferCache } from '../../memory/buffer-cache.js'
import type { BackendChoice } from '../../memory/memory.js'

/** The formats that a compressor writes. */
export type EncodedFormat = 'xz' | 'lzma' | 'raw' | 'zip'

/** @internal A compressor's validated options. All but `cache` is plain data, which a worker can be sent. */
export interface EncoderSettings {
  format: EncodedFormat
  /** What filters fall back on, also those that are set later. */
  preset?: number
  extreme?: boolean
  /** The filters. Their dictionary is no larger than `size` can use. */
  chain: EncoderChain
  /** Prefilters, `lc`, `lp` and `pb` are chosen from the data, in place of the chain's. */
  choosesFilters: boolean
  checkId: number
  /** The most input of one block. */
  blockSize?: number
  /** Block headers state no sizes in spite of `blockSize`, so that a sync flush need not end the block. */
  omitsSizes?: boolean
  /** Blocks are cut into segments for threads. That is so whenever option `blockSize` is given, even as `Infinity`. */
  hasSegments: boolean
  size?: number
  endMarker: boolean
  memlimit: number
  cache: BufferCache | false
  backend: BackendChoice
  /** A change to these settings starts a block, even if the filters stay the same. */
  startsBlock?: boolean
}

/** @internal Whether a block's header states its sizes. Such a block is held back until it is complete. */
export function statesSizes({
  blockSize,
  omitsSizes,
}: Pick<EncoderSettings, 'blockSize' | 'omitsSizes'>): boolean {
  return blockSize !== undefined && !omitsSizes
}

/** @internal Whether the two differ in more than `lc`, `lp` and `pb`, which LZMA2 can change between chunks. */
export function differBeyondProperties(a: EncoderSettings, b: EncoderSettings): boolean {
  const describe = ({ choosesFilters, chain }: EncoderSettings): string =>
    JSON.stringify([
      choosesFilters,
      chain.prefilters,
      { ...chain.lzma, lc: 0, lp: 0, pb: 0, choosesProperties: 0, presetDict: 0 },
    ])
  return describe(a) !== describe(b)
}

/** @internal Whether a sync flush is enough to go from the filters of one to those of the other. */
export function changesInPlace(from: EncoderSettings, to: EncoderSettings): boolean {
  const isFlushable = !statesSizes(from) && !from.choosesFilters && canSyncFlush(from.chain)
  return isFlushable && !to.startsBlock && !differBeyondProperties(from, to)
}
