// The entry `xz-streams/fs`: files by their paths.
export { XzError, type XzErrorCode } from './errors.js'
export {
  type CompressFileOptions,
  compressFile,
  type DecompressFileOptions,
  decompressFile,
} from './fs/compress-file.js'
export { openXzFile } from './fs/open-file.js'
export { repairFile, type RepairFileOptions, type RepairResult } from './fs/repair/repair-file.js'
export { createTar, type CreateTarOptions, type CreateTarResult } from './fs/tar/create-tar.js'
export { extractTar, type ExtractTarOptions } from './fs/tar/extract-tar.js'
export type { TarCounts } from './fs/tar/shared.js'
export type { XzFile } from './seek/open-node.js'
export type {
  XzBlockInfo,
  XzOpenFileOptions,
  XzRangeOptions,
  XzReadOptions,
  XzStreamInfo,
} from './seek/types.js'
export type { XzProgress } from './streams/options.js'
export type { ReadTarOptions, TarProgress } from './tar/archive-reader.js'
export type { TarEntryType } from './tar/member.js'
export type { TarEntryInfo } from './tar/read-tar.js'
export type { TarByteStream, TarSource } from './tar/sources.js'
