import type { EncoderChain } from '../filters/filter.js'

/** The formats that a compressor writes. */
export type EncodedFormat = 'xz' | 'lzma' | 'raw' | 'zip'

/** @internal A compressor's validated options, as plain data. */
export interface EncoderSettings {
  format: EncodedFormat
  /** Its dictionary is no larger than `size` can use. */
  chain: EncoderChain
  /** Prefilters, `lc`, `lp` and `pb` are chosen from the data, in place of the chain's. */
  choosesFilters: boolean
  checkId: number
  /** With it, block headers carry both sizes. */
  blockSize?: number
  size?: number
  endMarker: boolean
  memlimit: number
}
