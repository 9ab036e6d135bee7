// The entry `xz-streams/tar`: .tar.xz archives, in every runtime.
export { XzError, type XzErrorCode } from './errors.js'
export type { XzCompressorOptions, XzProgress } from './streams/options.js'
export type { ReadTarOptions, TarProgress } from './tar/archive-reader.js'
export type { TarEntryType } from './tar/member.js'
export { readTar, type TarEntry, type TarEntryInfo } from './tar/read-tar.js'
export type { TarByteStream, TarSource } from './tar/sources.js'
export { type TarEntryInit, writeTar } from './tar/write-tar.js'
