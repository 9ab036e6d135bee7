// The entry `xz-streams/core`: synchronous coders between two buffers, and helpers.
export {
  type Action,
  type FlushAction,
  LZMA_FINISH,
  LZMA_FULL_FLUSH,
  LZMA_RUN,
  LZMA_SYNC_FLUSH,
} from './actions.js'
export type { ByteInput } from './bytes.js'
export { type CheckName, type FoundCheck, isCheckSupported } from './checks/check.js'
export { crc32, crc64 } from './core/checksums.js'
export type { CodeResult } from './core/coder.js'
export { compressBound } from './core/bounds.js'
export type { XzDecoderOptions } from './core/decoder-options.js'
export { detectFormat } from './core/detect-format.js'
export type { XzEncoderOptions } from './core/encoder-options.js'
export {
  decodeFilterProperties,
  encodeFilterProperties,
  formatFilters,
  parseFilters,
} from './core/filter-helpers.js'
export { decoderMemoryUsage, encoderMemoryUsage } from './core/bounds.js'
export {
  decodeMicroLzma,
  encodeMicroLzma,
  type MicroLzmaDecodeOptions,
  type MicroLzmaEncodeOptions,
  type MicroLzmaResult,
} from './core/microlzma.js'
export { XzDecoder } from './core/xz-decoder.js'
export { XzEncoder } from './core/xz-encoder.js'
export { XzError, type XzErrorCode } from './errors.js'
export type {
  BranchFilter,
  BranchFilterId,
  DeltaFilter,
  Filter,
  FilterChain,
  FilterId,
  LzmaFilter,
} from './filters/filter.js'
export { type FilterInfo, type FilterOptionInfo, listFilters } from './filters/options/filter-options.js'
export type { DecodedFormat } from './formats/common/decoding.js'
export type { EncodedFormat } from './formats/common/encoder-settings.js'
export type { LzmaMode, MatchFinderName } from './lzma/settings.js'
export { type BufferCache, type BufferCacheOptions, createBufferCache } from './memory/buffer-cache.js'
