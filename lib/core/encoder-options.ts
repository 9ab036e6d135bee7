import { CHECK_IDS, CHECK_NAMES, type CheckName } from '../checks/check.js'
import { optionsError } from '../errors.js'
import { type EncoderChain, type FilterChain, fitDictionary } from '../filters/filter.js'
import { resolveEncoderChain, resolveLzma } from '../filters/options/chain-options.js'
import type { EncodedFormat, EncoderSettings } from '../formats/common/encoder-settings.js'
import { checkBoolean, checkChoice, checkInteger, type OptionValues, readOptions } from '../validate.js'
import { type CacheOption, resolveBackend, resolveCache, resolveMemlimit } from './shared-options.js'

/** What to write, and how hard to try. */
export interface XzEncoderOptions extends CacheOption {
  /** 0 (fastest) to 9 (smallest), with xz's dictionary sizes. The default is 6. */
  preset?: number
  /** Spends more time for a slightly smaller result. */
  extreme?: boolean
  /** The integrity check of an .xz stream. The default is `'crc64'`. */
  check?: CheckName
  /**
   * The bytes of input in each .xz block. Block headers then carry both sizes. `Infinity` writes one block without
   * them, also with `threads`. The default is one block on one thread, and three times the dictionary
   * size on several.
   */
  blockSize?: number
  /**
   * The exact length of the input; any other length fails with `LZMA_PROG_ERROR`. It shrinks the dictionary
   * to fit, and is written to an .lzma header.
   */
  size?: number
  /** The most memory to use, in bytes. Options that need more fail with `LZMA_MEMLIMIT_ERROR`. */
  memlimit?: number
  /** The default is `'xz'`. `'zip'` is the payload of a zip entry of method 14. */
  format?: EncodedFormat
  /** A chain in place of the preset's, or `'auto'` to have the filters of an .xz chosen from the data. */
  filters?: FilterChain | 'auto'
  /**
   * Whether LZMA1 data ends in a marker. It does by default, except in an .lzma file of known `size`.
   * Without one, the reader must know the length of the output.
   */
  endMarker?: boolean
}

/** @internal */
export const ENCODER_OPTION_NAMES: readonly (keyof XzEncoderOptions)[] = [
  'preset',
  'extreme',
  'check',
  'blockSize',
  'size',
  'memlimit',
  'format',
  'filters',
  'endMarker',
  'cache',
  'backend',
]

/** @internal Reads and checks options that are an encoder's alone. */
export function resolveEncoderOptions(options: XzEncoderOptions): EncoderSettings {
  return encoderSettings(readOptions(options, ENCODER_OPTION_NAMES))
}

/** @internal Checks the encoder's share of `options`. */
export function encoderSettings(options: OptionValues<XzEncoderOptions>): EncoderSettings {
  const format = checkChoice('format', options.format, ['xz', 'lzma', 'raw', 'zip'] as const) ?? 'xz'
  const check = checkChoice('check', options.check, CHECK_NAMES)
  const hasSegments = options.blockSize !== undefined
  const blockSize =
    options.blockSize === Infinity ? undefined : checkInteger('blockSize', options.blockSize, 1)
  const size = checkInteger('size', options.size, 0)
  const endMarker = checkBoolean('endMarker', options.endMarker)
  const preset = checkInteger('preset', options.preset, 0, 9)
  const extreme = checkBoolean('extreme', options.extreme)
  const chain = chainFor(options.filters, { format, preset, extreme })

  if (format !== 'xz') {
    if (check && check !== 'none')
      throw optionsError(`Option check must be 'none' for format '${format}', which has no check`)
    if (hasSegments) throw optionsError("Option blockSize is only for format 'xz'")
  }
  if (endMarker !== undefined && chain.lzma.id !== 'lzma1') {
    throw optionsError("Option endMarker is only for LZMA1: the formats 'lzma' and 'zip', and raw lzma1")
  }
  if (endMarker === false && format === 'lzma' && size === undefined) {
    throw optionsError("Option endMarker can be false for format 'lzma' only together with size")
  }
  return {
    format,
    preset,
    extreme,
    chain: fitDictionary(chain, size),
    choosesFilters: options.filters === 'auto',
    checkId: CHECK_IDS[check ?? 'crc64'],
    blockSize,
    hasSegments,
    size,
    endMarker: endMarker ?? (format !== 'lzma' || size === undefined),
    memlimit: resolveMemlimit(options.memlimit),
    cache: resolveCache(options.cache),
    backend: resolveBackend(options.backend),
  }
}

/** @internal `settings` with the filters that a caller has passed to `updateFilters`. */
export function withFilters(settings: EncoderSettings, filters: FilterChain | 'auto'): EncoderSettings {
  const chain = fitDictionary(chainFor(filters ?? null, settings), settings.size)
  return { ...settings, chain, choosesFilters: filters === 'auto' }
}

function chainFor(
  filters: unknown,
  { format, preset, extreme }: Pick<EncoderSettings, 'format' | 'preset' | 'extreme'>,
): EncoderChain {
  if (filters === 'auto' && format !== 'xz')
    throw optionsError("Option filters can be 'auto' only for format 'xz'")
  const id = format === 'lzma' || format === 'zip' ? 'lzma1' : 'lzma2'
  if (filters === undefined || filters === 'auto') {
    return { prefilters: [], lzma: resolveLzma({ id }, preset, extreme) }
  }
  const chain = resolveEncoderChain(filters, preset, extreme)
  if (format === 'raw') return chain
  if (chain.lzma.id !== id || (id === 'lzma1' && chain.prefilters.length > 0)) {
    throw optionsError(
      `Option filters must ${id === 'lzma1' ? 'be lzma1 alone' : 'end in lzma2'} for format '${format}'`,
    )
  }
  if (chain.lzma.presetDict) throw optionsError("Option presetDict is only for format 'raw'")
  return chain
}
