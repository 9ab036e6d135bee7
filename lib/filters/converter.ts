import { armConverter, arm64Converter, armThumbConverter } from './branch/arm.js'
import { ia64Converter } from './branch/ia64.js'
import { powerPcConverter } from './branch/powerpc.js'
import { riscVConverter } from './branch/riscv.js'
import { sparcConverter } from './branch/sparc.js'
import { x86Converter } from './branch/x86.js'
import { deltaConverter } from './delta.js'
import type { BranchFilterId, Prefilter } from './filter.js'

/**
 * Converts `view[0, end)` in place, and returns how many bytes are final. The few others may be the start of an
 * instruction: they lead the next call, or stay as they are at the end of the data. `address` is that of the
 * first byte, as an int32.
 */
export type Converter = (view: DataView, end: number, address: number) => number

/** 1 to encode, which adds addresses to branch targets; -1 to decode. */
export type Sign = 1 | -1

const BRANCH_CONVERTERS: Record<BranchFilterId, (sign: Sign) => Converter> = {
  x86: x86Converter,
  powerpc: powerPcConverter,
  ia64: ia64Converter,
  arm: armConverter,
  armthumb: armThumbConverter,
  arm64: arm64Converter,
  sparc: sparcConverter,
  riscv: riscVConverter,
}

export function createConverter(filter: Prefilter, sign: Sign): Converter {
  return filter.id === 'delta' ? deltaConverter(filter.dist, sign) : BRANCH_CONVERTERS[filter.id](sign)
}
