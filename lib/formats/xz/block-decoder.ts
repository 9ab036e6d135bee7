import { createCheck } from '../../checks/create-check.js'
import { createChainDecoder } from '../../filters/chain-decoder.js'
import type { Memory } from '../../memory/memory.js'
import type { BlockHeader } from './block-header.js'
import { VerifiedBlock } from './verified-block.js'

export type { BlockStage } from './verified-block.js'

/** Decodes and verifies a block, on the back end that `memory` chooses. */
export class BlockDecoder extends VerifiedBlock {
  constructor(header: BlockHeader, checkId: number, ignoreCheck: boolean, memory: Memory) {
    const check = ignoreCheck ? undefined : createCheck(checkId, memory.prefersWasm)
    super(header, checkId, createChainDecoder(header.chain, memory), check)
  }
}
