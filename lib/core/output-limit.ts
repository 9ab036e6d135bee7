import type { Action } from '../actions.js'
import { outputLimitError } from '../errors.js'
import type { BlockStage } from '../formats/xz/block-decoder.js'
import type { Buffers } from '../stage.js'

/** @internal A decoder's `maxOutputLength`, and how much of it is left. */
export interface OutputLimit {
  maxOutputLength: number
  room: number
}

/**
 * @internal Runs `decode` with room for one byte more than the limit, to find out whether there is one. That byte
 * outranks any fault behind it.
 */
export function withinOutputLimit<Result>(
  io: Buffers,
  { maxOutputLength, room }: OutputLimit,
  decode: () => Result,
): Result {
  const { outEnd } = io
  const lastOutPos = io.outPos + room
  if (lastOutPos < outEnd) io.outEnd = lastOutPos + 1
  try {
    const result = decode()
    if (io.outPos <= lastOutPos) return result
  } catch (error) {
    if (io.outPos <= lastOutPos) throw error
  } finally {
    io.outEnd = outEnd
  }
  io.outPos = lastOutPos
  throw outputLimitError(maxOutputLength)
}

/**
 * @internal Fails within the block that passes the limit, before anything behind it is read. A worker sees no more than
 * its block, so this is what makes the error's offset the same on any number of threads.
 */
export class LimitedBlock implements BlockStage {
  constructor(
    private readonly block: BlockStage,
    private readonly limit: OutputLimit,
  ) {}

  get unpaddedSize(): number {
    return this.block.unpaddedSize
  }

  get uncompressedSize(): number {
    return this.block.uncompressedSize
  }

  code(io: Buffers, action: Action): boolean {
    const { maxOutputLength, room } = this.limit
    const left = { maxOutputLength, room: room - this.uncompressedSize }
    return withinOutputLimit(io, left, () => this.block.code(io, action))
  }

  close(): void {
    this.block.close()
  }
}
