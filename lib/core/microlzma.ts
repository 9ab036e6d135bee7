import { type ByteInput, toBytes } from '../bytes.js'
import { fitDictionary, type LzmaFilter } from '../filters/filter.js'
import { resolveLzma } from '../filters/options/chain-options.js'
import { checkFilter } from '../filters/options/filter-options.js'
import { readMicroLzma, writeMicroLzma } from '../formats/microlzma.js'
import { sharedCache } from '../memory/buffer-cache.js'
import { Memory } from '../memory/memory.js'
import { checkBoolean, checkInteger, readOptions } from '../validate.js'
import { type BackendOption, type CacheOption, resolveBackend, resolveCache } from './shared-options.js'

/** The options of the LZMA1 filter. */
export interface MicroLzmaEncodeOptions extends Omit<LzmaFilter, 'id' | 'presetDict'>, CacheOption {}

/** Options of {@link decodeMicroLzma}. */
export interface MicroLzmaDecodeOptions extends BackendOption {
  /** The encoder's dictionary size. Matches that reach further are refused. The default admits all. */
  dictSize?: number
  /** Whether `size` is the whole output and `input` the whole data. Then anything left over is `LZMA_DATA_ERROR`. */
  exact?: boolean
}

/** What {@link encodeMicroLzma} made. */
export interface MicroLzmaResult {
  output: Uint8Array<ArrayBuffer>
  /** How many bytes of the input the output holds. The decoder must be told this. */
  read: number
}

/** The range coder's five bytes and a first literal. */
const MIN_OUTPUT_LENGTH = 6
const ENCODE_OPTION_NAMES = [
  'preset',
  'extreme',
  'dictSize',
  'lc',
  'lp',
  'pb',
  'mode',
  'niceLen',
  'mf',
  'depth',
  'cache',
  'backend',
]

/**
 * Compresses as much of `input` as fits in `maxOutputLength` bytes, 6 or more, to MicroLZMA: the format of
 * EROFS, with one byte of header and no size, end marker or check.
 */
export function encodeMicroLzma(
  input: ByteInput,
  maxOutputLength: number,
  options: MicroLzmaEncodeOptions = {},
): MicroLzmaResult {
  const limit = checkInteger('maxOutputLength', maxOutputLength ?? null, MIN_OUTPUT_LENGTH)!
  const { cache, backend, ...lzmaOptions } = readOptions(options, ENCODE_OPTION_NAMES)
  const bytes = toBytes(input)
  const filter = checkFilter({ ...lzmaOptions, id: 'lzma1' }, 'encode') as LzmaFilter
  const { lzma } = fitDictionary({ lzma: resolveLzma(filter) }, bytes.length)
  return writeMicroLzma(bytes, limit, lzma, new Memory(resolveCache(cache), resolveBackend(backend)))
}

/** Decompresses the first `size` bytes that MicroLZMA data holds. */
export function decodeMicroLzma(
  input: ByteInput,
  size: number,
  options: MicroLzmaDecodeOptions = {},
): Uint8Array<ArrayBuffer> {
  const length = checkInteger('size', size ?? null, 0)!
  const values = readOptions(options, ['dictSize', 'exact', 'backend'])
  const { dictSize = length } = checkFilter(
    { dictSize: values.dictSize, id: 'lzma1' },
    'decode',
  ) as LzmaFilter
  const isExact = checkBoolean('exact', values.exact) ?? false
  const memory = new Memory(sharedCache, resolveBackend(values.backend))
  return readMicroLzma(toBytes(input), { size: length, dictSize, isExact }, memory)
}
