// The entry `xz-streams`: Node streams.
export * from './common-exports.js'
export { openXz, type XzFile } from './seek/open-node.js'
export { createXzCompressor } from './streams/node/compressor.js'
export { createXzDecompressor } from './streams/node/decompressor.js'
export { compress, compressSync, decompress, decompressSync } from './streams/node/one-shot.js'
export type {
  XzCompressor,
  XzCompressorTransformOptions,
  XzDecompressor,
  XzDecompressorTransformOptions,
} from './streams/node/types.js'
