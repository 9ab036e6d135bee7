import { armConverter, arm64Converter, armThumbConverter } from './branch/arm.js'
import { ia64Converter } from './branch/ia64.js'
import { powerPcConverter } from './branch/powerpc.js'
import { riscVConverter } from './branch/riscv.js'
import { sparcConverter } from './branch/sparc.js'
import { x86Converter } from './branch/x86.js'
import type { Converter, Sign } from './converter.js'
import { deltaConverter } from './delta.js'
import type { BranchFilterId, Prefilter } from './filter.js'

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
