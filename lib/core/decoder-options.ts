import type { FoundCheck } from '../checks/check.js'
import { optionsError } from '../errors.js'
import type { DecoderChain, FilterChain } from '../filters/filter.js'
import { resolveDecoderChain } from '../filters/options/chain-options.js'
import type { DecodedFormat, DecodingRules } from '../formats/common/decoding.js'
import type { BufferCache } from '../memory/buffer-cache.js'
import type { BackendChoice } from '../memory/memory.js'
import {
  checkBoolean,
  checkChoice,
  checkFunction,
  checkInteger,
  checkLimit,
  type OptionValues,
  readOptions,
} from '../validate.js'
import { type CacheOption, resolveBackend, resolveCache, resolveMemlimit } from './shared-options.js'

/** What to decode, and within which limits. */
export interface XzDecoderOptions extends CacheOption {
  /**
   * The most memory that a header may ask for, in bytes. It is checked at every header, before allocating.
   * There is no limit by default. A limit of 0 refuses every file.
   */
  memlimit?: number
  /** More output than this many bytes fails with `LZMA_OUTPUT_LIMIT_ERROR`. There is no limit by default. */
  maxOutputLength?: number
  /** Whether more streams may follow the first, as they may by default. If not, the rest is trailing data. */
  concatenated?: boolean
  /**
   * What to do with data after the last stream: `'ignore'` it (the default), or fail with an `'error'`, as xz does.
   * `'end'` ignores it too, and ends the output as soon as no further stream can follow, while the input is open.
   */
  trailingData?: 'ignore' | 'error' | 'end'
  /**
   * Gets all the bytes after the last stream, in order, as they arrive. The chunk is yours to keep. What it throws
   * fails the decoding.
   */
  onTrailingData?: (chunk: Uint8Array<ArrayBuffer>) => void
  /** Skips the check of the data, and admits unknown check types. Headers and the index are still verified. */
  ignoreCheck?: boolean
  /**
   * Called for each stream whose check is of an unknown type, before its output. That stream is then decoded
   * unverified, and all others are still verified. What it throws fails the decoding.
   */
  onUnsupportedCheck?: (check: FoundCheck) => void
  /** The default, `'auto'`, recognises .xz, .lzma and .lz. `'zip'` is the payload of a zip entry of method 14. */
  format?: 'auto' | DecodedFormat
  /** The chain that a raw stream was made with. */
  filters?: FilterChain
  /** The length of the output of a raw or zip stream. One that has no end marker needs it. */
  size?: number
}

/** @internal Validated options. */
export interface DecoderSettings extends DecodingRules {
  maxOutputLength: number
  onTrailingData?: XzDecoderOptions['onTrailingData']
  format: 'auto' | DecodedFormat
  chain?: DecoderChain
  size?: number
  cache: BufferCache | false
  backend: BackendChoice
}

/** @internal */
export const DECODER_OPTION_NAMES: readonly (keyof XzDecoderOptions)[] = [
  'memlimit',
  'maxOutputLength',
  'concatenated',
  'trailingData',
  'onTrailingData',
  'ignoreCheck',
  'onUnsupportedCheck',
  'format',
  'filters',
  'size',
  'cache',
  'backend',
]

/** @internal Reads and checks options that are a decoder's alone. */
export function resolveDecoderOptions(options: XzDecoderOptions): DecoderSettings {
  return decoderSettings(readOptions(options, DECODER_OPTION_NAMES))
}

/** @internal Checks the decoder's share of `options`. */
export function decoderSettings(options: OptionValues<XzDecoderOptions>): DecoderSettings {
  const format =
    checkChoice('format', options.format, ['auto', 'xz', 'lzma', 'lzip', 'raw', 'zip'] as const) ?? 'auto'
  const size = checkInteger('size', options.size, 0)
  if ((format === 'raw') !== (options.filters !== undefined)) {
    throw optionsError("Option filters is needed to decompress format 'raw', and is for no other format")
  }
  if (size !== undefined && format !== 'raw' && format !== 'zip') {
    throw optionsError("Option size is only for decompressing the formats 'raw' and 'zip'")
  }
  return {
    memlimit: resolveMemlimit(options.memlimit),
    maxOutputLength: checkLimit('maxOutputLength', options.maxOutputLength) ?? Infinity,
    concatenated: checkBoolean('concatenated', options.concatenated) ?? true,
    trailingData:
      checkChoice('trailingData', options.trailingData, ['ignore', 'error', 'end'] as const) ?? 'ignore',
    onTrailingData: checkFunction('onTrailingData', options.onTrailingData),
    ignoreCheck: checkBoolean('ignoreCheck', options.ignoreCheck) ?? false,
    onUnsupportedCheck: checkFunction('onUnsupportedCheck', options.onUnsupportedCheck),
    format,
    chain: format === 'raw' ? resolveDecoderChain(options.filters) : undefined,
    size,
    cache: resolveCache(options.cache),
    backend: resolveBackend(options.backend),
  }
}
