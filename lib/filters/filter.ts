// A chain is up to three prefilters and then LZMA1 or LZMA2. This file has the types of filters as callers write them,
// and of chains once options/ has checked them. chain-encoder.ts and chain-decoder.ts turn a chain into stages, with
// one for each filter and each wrapped around the next. auto/ chooses a chain from the data.
import type { ByteInput } from '../bytes.js'
import { type LzmaProperties, MIN_DICT_SIZE } from '../lzma/properties.js'
import type { LzmaMode, LzmaSettings, MatchFinderName } from '../lzma/settings.js'

/** The filters for machine code. They make the targets of calls absolute, so that these repeat. */
export type BranchFilterId = 'x86' | 'powerpc' | 'ia64' | 'arm' | 'armthumb' | 'arm64' | 'sparc' | 'riscv'
/** The name of a filter. */
export type FilterId = 'lzma1' | 'lzma2' | 'delta' | BranchFilterId

/** The filter that compresses, last in every chain. What is left out comes from the preset. */
export interface LzmaFilter {
  /** .xz holds `'lzma2'`; .lzma and zip hold `'lzma1'`; raw streams hold either. */
  id: 'lzma1' | 'lzma2'
  /** 0 to 9. The default is the compressor's `preset`. */
  preset?: number
  /** The preset's slower variant. The default is the compressor's `extreme`. */
  extreme?: boolean
  /** How far back a match may reach: 4 KiB to 1.5 GiB, or to 4 GiB - 1 when decompressing. */
  dictSize?: number
  /** Bits of the previous byte that predict a literal, 0 to 4. `lc + lp` is at most 4, except to decode LZMA1. */
  lc?: number
  /** Bits of the position that predict a literal, 0 to 4. */
  lp?: number
  /** Bits of the position that predict the kind and length of a symbol, 0 to 4. */
  pb?: number
  /** How to choose among matches. `'store'`, for LZMA2 only, looks for none and leaves the data uncompressed. */
  mode?: LzmaMode | 'store'
  /** A match this long, 2 to 273, ends the search. */
  niceLen?: number
  /** How to find matches. */
  mf?: MatchFinderName
  /** How many candidates a search may visit; 0 lets the finder choose. */
  depth?: number
  /** Data that both sides treat as having come just before the stream. For raw streams only. */
  presetDict?: ByteInput
}

/** Stores each byte as its difference from an earlier one. For uncompressed audio and bitmaps. */
export interface DeltaFilter {
  id: 'delta'
  /** How far back that byte is, 1 (the default) to 256: the size of a sample or a pixel. */
  dist?: number
}

/** A filter for one processor's machine code. */
export interface BranchFilter {
  id: BranchFilterId
  /** The address of the first byte, a multiple of the instruction alignment. The default is 0. */
  startOffset?: number
}

/** One step of a chain. */
export type Filter = LzmaFilter | DeltaFilter | BranchFilter
/** One to four filters, LZMA last: as objects, or in the syntax of `xz --filters`. */
export type FilterChain = readonly Filter[] | string

/** @internal A validated filter that keeps the length of the data. */
export type Prefilter = Required<DeltaFilter> | Required<BranchFilter>

/**
 * @internal Converts `view[0, end)` in place, and returns how many bytes are final. The few others may be the start of an
 * instruction: they lead the next call, or stay as they are at the end of the data. `address` is that of the
 * first byte, as an int32.
 */
export type Converter = (view: DataView, end: number, address: number) => number

/** @internal 1 to encode, which adds addresses to branch targets; -1 to decode. */
export type Sign = 1 | -1

/** @internal A validated chain, with all its defaults filled in. */
export interface EncoderChain {
  prefilters: Prefilter[]
  /** With `isStored`, no LZMA encoder is made and only `dictSize` matters. */
  lzma: LzmaSettings & { id: LzmaFilter['id']; isStored: boolean }
}

/** @internal As much of a chain as a decoder must know. */
export interface DecoderChain {
  prefilters: Prefilter[]
  lzma: { dictSize: number; presetDict?: Uint8Array } & ({ id: 'lzma2' } | ({ id: 'lzma1' } & LzmaProperties))
}

/** @internal */
export const MAX_FILTERS = 4

/** @internal The ids of the .xz format (section 5.3), which has none for LZMA1. */
export const FILTER_NUMBERS: Readonly<Record<Exclude<FilterId, 'lzma1'>, number>> = {
  lzma2: 0x21,
  delta: 3,
  x86: 4,
  powerpc: 5,
  ia64: 6,
  arm: 7,
  armthumb: 8,
  sparc: 9,
  arm64: 10,
  riscv: 11,
}

/** @internal Instructions start at multiples of this. */
export const ALIGNMENTS: Readonly<Record<BranchFilterId, number>> = {
  x86: 1,
  powerpc: 4,
  ia64: 16,
  arm: 4,
  armthumb: 2,
  sparc: 4,
  arm64: 4,
  riscv: 2,
}

/** @internal */
export function filterIds(): FilterId[] {
  return ['lzma1', ...(Object.keys(FILTER_NUMBERS) as FilterId[])]
}

/** @internal */
export function filterWithNumber(number: number): FilterId | undefined {
  return filterIds().find((id) => id !== 'lzma1' && FILTER_NUMBERS[id] === number)
}

/** @internal */
export function isLzma(filter: Filter): filter is LzmaFilter {
  return filter.id === 'lzma1' || filter.id === 'lzma2'
}

/**
 * @internal Whether a flush can write all the input so far without ending the data. LZMA1 has no way to, and a branch
 * filter holds back the last bytes, which may be the start of an instruction.
 */
export function canSyncFlush({ prefilters, lzma }: DecoderChain): boolean {
  return lzma.id === 'lzma2' && prefilters.every(({ id }) => id === 'delta')
}

/** @internal `chain` with a dictionary no larger than `size` bytes of data can use. */
export function fitDictionary<Chain extends { lzma: { dictSize: number; presetDict?: Uint8Array } }>(
  chain: Chain,
  size: number = Infinity,
): Chain {
  const dictSize = Math.max(size + (chain.lzma.presetDict?.length ?? 0), MIN_DICT_SIZE)
  return dictSize < chain.lzma.dictSize ? { ...chain, lzma: { ...chain.lzma, dictSize } } : chain
}
