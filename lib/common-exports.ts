// What every entry with streams exports alike.
export { type FlushAction, LZMA_FINISH, LZMA_FULL_FLUSH, LZMA_RUN, LZMA_SYNC_FLUSH } from './actions.js'
export type { CheckName, FoundCheck } from './checks/check.js'
export { detectFormat } from './core/detect-format.js'
export type { Filter, FilterChain } from './filters/filter.js'
export type { BufferCache } from './memory/buffer-cache.js'
export { XzError, type XzErrorCode } from './errors.js'
export type { ByteInput } from './bytes.js'
export type { XzCompressorOptions, XzDecompressorOptions, XzProgress } from './streams/options.js'
export type {
  XzBlockInfo,
  XzByteSource,
  XzOpenOptions,
  XzRangeOptions,
  XzReadOptions,
  XzSource,
  XzStreamInfo,
} from './seek/types.js'
