// The entry `xz-streams/lite`: only the decompressor for .xz, for pages that count their kilobytes.
import type { ByteInput } from './bytes.js'
import { LiteDecoder } from './core/lite-decoder.js'
import { resolveMemlimit } from './core/shared-options.js'
import { optionsError } from './errors.js'
import { createLiteStream } from './streams/web/lite-stream.js'
import { checkBoolean, checkChoice, checkLimit, requireGlobal } from './validate.js'

export { XzError, type XzErrorCode } from './errors.js'

/** The options that `xz-streams/lite` has. They mean the same as in the other entries. */
export interface XzLiteOptions {
  /** The most memory that a header may ask for, in bytes. There is no limit by default. */
  memlimit?: number
  /** More output than this many bytes fails with `LZMA_OUTPUT_LIMIT_ERROR`. There is no limit by default. */
  maxOutputLength?: number
  /** Whether more streams may follow the first, as they may by default. If not, the rest is trailing data. */
  concatenated?: boolean
  /** What to do with data after the last stream: `'ignore'` it (the default), or fail with an `'error'`, as xz does. */
  trailingData?: 'ignore' | 'error'
}

/**
 * Makes a `TransformStream` that decompresses `.xz`, with any filter and check, in JavaScript.
 *
 * @throws `LZMA_OPTIONS_ERROR` for a bad option, and for one that only `xz-streams/web` has.
 */
export function createXzDecompressor(
  options: XzLiteOptions = {},
): TransformStream<ByteInput, Uint8Array<ArrayBuffer>> {
  requireGlobal('TransformStream')
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw optionsError('Options must be an object')
  const { memlimit, maxOutputLength, concatenated, trailingData, ...others } = options
  for (const [name, value] of Object.entries(others)) if (value !== undefined) refuse(name)
  if ((trailingData as string) === 'end') refuse("trailingData: 'end'")
  const decoder = new LiteDecoder({
    memlimit: resolveMemlimit(memlimit),
    maxOutputLength: checkLimit('maxOutputLength', maxOutputLength) ?? Infinity,
    concatenated: checkBoolean('concatenated', concatenated) ?? true,
    trailingData: checkChoice('trailingData', trailingData, ['ignore', 'error'] as const) ?? 'ignore',
    ignoreCheck: false,
  })
  return createLiteStream(decoder)
}

function refuse(option: string): never {
  throw optionsError(`xz-streams/lite has no option ${option}; xz-streams/web has all options`)
}
