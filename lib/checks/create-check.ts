import { type Check, CHECK_IDS } from './check.js'
import { Crc } from './crc.js'
import { createSha256 } from './sha256.js'

/** Nothing where there is nothing to compute. */
export function createCheck(id: number, prefersWasm: boolean = false): Check | undefined {
  if (id === CHECK_IDS.crc32) return new Crc(32, prefersWasm)
  if (id === CHECK_IDS.crc64) return new Crc(64, prefersWasm)
  return id === CHECK_IDS.sha256 ? createSha256(prefersWasm) : undefined
}
