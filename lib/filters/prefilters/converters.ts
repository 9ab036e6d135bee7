// A prefilter rearranges the data before LZMA gets it, and keeps its length.
//
// Most are branch filters (section 5.3.2 of the .xz specification). A call in machine code gives its target as a
// distance from itself, so each call of one function has other bytes. The filter adds the call's own position, and
// then they all have the same. Decoding subtracts it again. A filter cannot tell code from data, and converts
// whatever has the right bits, so each must leave the bits that it looks for as they are.
//
// Each processor's file draws the instructions that it converts, with the highest bit on the left.
import type { BranchFilterId, Converter, Prefilter, Sign } from '../filter.js'
import { armConverter, arm64Converter, armThumbConverter } from './arm.js'
import { deltaConverter } from './delta.js'
import { ia64Converter } from './ia64.js'
import { powerPcConverter } from './powerpc.js'
import { riscVConverter } from './riscv.js'
import { sparcConverter } from './sparc.js'
import { x86Converter } from './x86.js'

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
