import { type Check, CHECK_IDS } from './check.js'
import { Crc32 } from './crc32.js'
import { Crc64 } from './crc64.js'
import { createSha256 } from './sha256.js'

/** Nothing where there is nothing to compute. */
export function createCheck(id: number): Check | undefined {
  if (id === CHECK_IDS.crc32) return new Crc32()
  if (id === CHECK_IDS.crc64) return new Crc64()
  return id === CHECK_IDS.sha256 ? createSha256() : undefined
}
