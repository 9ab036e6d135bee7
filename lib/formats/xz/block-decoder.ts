import type { Action } from '../../actions.js'
import { type Check, checkName, checkSize } from '../../checks/check.js'
import { createCheck } from '../../checks/compute.js'
import { dataError } from '../../errors.js'
import { createChainDecoder } from '../../filters/chain-decoder.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers, Stage } from '../../stage.js'
import { SizedDecoder } from '../common/sized-decoder.js'
import type { BlockHeader } from './block-header.js'
import { paddingAfter } from './vli.js'

/** A stage for one block. Once it is done, it knows the sizes that the index must list. */
export interface BlockStage extends Stage {
  /** Header, data and check, without the padding (section 4.3.1). */
  readonly unpaddedSize: number
  readonly uncompressedSize: number
}

/**
 * Verifies what follows a block's header: data, padding and check (sections 3.2 to 3.4). It is handed the stage that
 * decodes the data, and the running check, without which the stored one is skipped.
 */
export class VerifiedBlock implements BlockStage {
  private readonly data: SizedDecoder
  private digest: ArrayLike<number> | undefined
  /** The next byte of the check, negative within the padding. Absent within the data. */
  private checkPosition: number | undefined

  constructor(
    private readonly header: BlockHeader,
    private readonly checkId: number,
    filters: Stage,
    private readonly check: Check | undefined,
  ) {
    this.data = new SizedDecoder(filters, header, check)
  }

  get unpaddedSize(): number {
    return this.header.headerSize + this.data.compressedSize + checkSize(this.checkId)
  }

  get uncompressedSize(): number {
    return this.data.uncompressedSize
  }

  code(io: Buffers, action: Action): boolean {
    if (this.checkPosition === undefined) {
      if (!this.data.code(io, action)) return false
      // Subtracting from 0 avoids -0, which engines keep as a floating-point number.
      this.checkPosition = 0 - paddingAfter(this.data.compressedSize)
      this.digest = this.check?.digest()
    }
    for (const end = checkSize(this.checkId); this.checkPosition < end; this.checkPosition++) {
      if (io.inputLeft === 0) return false
      const byte = io.input[io.inPos++]
      if (this.checkPosition < 0) {
        if (byte !== 0) throw dataError('the padding of a block is not zero')
      } else if (this.digest && byte !== this.digest[this.checkPosition]) {
        throw dataError(`a block fails its ${checkName(this.checkId).toUpperCase()} check`)
      }
    }
    return true
  }

  close(): void {
    this.data.close()
  }
}

/** Decodes and verifies a block, on the back end that `memory` chooses. */
export class BlockDecoder extends VerifiedBlock {
  constructor(header: BlockHeader, checkId: number, ignoreCheck: boolean, memory: Memory) {
    const check = ignoreCheck ? undefined : createCheck(checkId, memory.prefersWasm)
    super(header, checkId, createChainDecoder(header.chain, memory), check)
  }
}
