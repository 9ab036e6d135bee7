// The entry `xz-streams/fs`: files by their paths.
export { XzError, type XzErrorCode } from './errors.js'
export {
  type CompressFileOptions,
  compressFile,
  type DecompressFileOptions,
  decompressFile,
} from './fs/code-file.js'
export { openXzFile } from './fs/open-file.js'
export type { XzFile } from './seek/open-node.js'
export type {
  XzBlockInfo,
  XzOpenFileOptions,
  XzRangeOptions,
  XzReadOptions,
  XzStreamInfo,
} from './seek/types.js'
export type { XzProgress } from './streams/options.js'
