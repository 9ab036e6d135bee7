// The kernels of the checks.

export { prepare, remainder, updateCrc32, updateCrc64 } from './crc.source.js'
export { updateSha256 } from './sha256.source.js'
