import type { LzmaProperties } from './properties.js'

/** How the encoder chooses among matches: by rules of thumb, or by their price in bits. */
export type LzmaMode = 'fast' | 'normal'
/** How the encoder looks for matches: hash chains, binary trees, or a ladder of hash tables. */
export type MatchFinderName = 'hc3' | 'hc4' | 'bt2' | 'bt3' | 'bt4' | 'ladder'

/** @internal Everything an LZMA encoder is told, already validated. */
export interface LzmaSettings extends LzmaProperties {
  dictSize: number
  mode: LzmaMode
  /** A match this long, 2 to 273, is taken without looking for a better one. */
  niceLen: number
  mf: MatchFinderName
  /** How many candidates a search may visit; 0 lets the finder choose. */
  depth: number
  /** In the normal mode, the parser weighs several ways to each position. */
  isThorough: boolean
  /** LZMA2 may replace `lc`, `lp` and `pb` by others that suit the data. */
  choosesProperties?: boolean
  presetDict?: Uint8Array
}

/** @internal */
export const isTreeFinder = (mf: MatchFinderName): boolean => mf.startsWith('bt')

const DICT_SIZE_BITS: readonly number[] = [18, 20, 21, 22, 22, 23, 23, 24, 25, 26]
const DEPTHS: readonly number[] = [3, 4, 5, 6, 7, 7, 9, 9, 10, 10]

/** @internal The part of a preset that a decoder needs too. It is xz's, so that a reader needs the same memory. */
export function presetShape(preset: number): LzmaProperties & { dictSize: number } {
  return { dictSize: 1 << DICT_SIZE_BITS[preset], lc: 3, lp: 0, pb: 2 }
}

/** @internal */
export function presetSettings(preset: number, extreme: boolean): LzmaSettings {
  const shape = presetShape(preset)
  // That depth is the tallest ladder, and also suits a tree, if the caller asks for one.
  if (extreme) return { ...shape, mode: 'normal', mf: 'ladder', niceLen: 273, depth: 192, isThorough: true }
  return {
    ...shape,
    mode: preset <= 3 ? 'fast' : 'normal',
    mf: 'ladder',
    niceLen: 273,
    depth: DEPTHS[preset],
    isThorough: false,
  }
}
