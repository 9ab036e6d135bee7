import { type Check, CHECK_IDS } from './check.js'
import { Crc } from './crc.js'
import { createSha256 } from './sha256.js'
import { type Workbench, workbench } from './workbench.js'

/** Nothing where there is nothing to compute. `openBench` is called only if a kernel is needed. */
export function createCheckOn(openBench: () => Workbench, id: number): Check | undefined {
  if (id === CHECK_IDS.crc32) return new Crc(32, openBench())
  if (id === CHECK_IDS.crc64) return new Crc(64, openBench())
  return id === CHECK_IDS.sha256 ? createSha256(openBench) : undefined
}

/** A check on either back end. */
export function createCheck(id: number, prefersWasm: boolean = false): Check | undefined {
  return createCheckOn(() => workbench(prefersWasm), id)
}
