import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers, Stage } from '../../stage.js'
import { Chunk, Control } from './lzma2-chunk.js'

const HEADER_LENGTH = 3

/** It holds one whole chunk, because the header comes first and states the length. */
export const STORER_MEMORY = HEADER_LENGTH + Chunk.MaxPacked

/** Writes LZMA2 that has only stored chunks, for `mode: 'store'`. */
export class Lzma2Storer implements Stage {
  private readonly chunk: Uint8Array
  private control: Control = Control.StoredAfterDictReset
  /** Where the input in the open chunk ends. */
  private end: number = HEADER_LENGTH
  /** The part of the last chunk that is still to be written out. */
  private drainPos: number = 0
  private drainEnd: number = 0

  constructor(private readonly memory: Memory) {
    this.chunk = memory.bytes(STORER_MEMORY)
  }

  code(io: Buffers, action: Action): boolean {
    const { chunk } = this
    for (;;) {
      this.drainPos += io.writeFrom(chunk, this.drainPos, this.drainEnd)
      if (this.drainPos < this.drainEnd) return false
      if (this.control === Control.End) return true
      this.end += io.readInto(chunk, this.end, chunk.length)
      if (this.end < chunk.length && action === LZMA_RUN) return false
      if (this.end > HEADER_LENGTH) this.endChunk()
      else if (action === LZMA_FINISH) this.endData()
      else return true
    }
  }

  /** Storing is too quick to share out, so a block is one segment. */
  startSegment(): void {}

  close(): void {
    this.memory.release(this.chunk)
  }

  private endChunk(): void {
    const lengthField = this.end - HEADER_LENGTH - 1
    this.chunk.set([this.control, lengthField >> 8, lengthField])
    this.control = Control.Stored
    this.drainPos = 0
    this.drainEnd = this.end
    this.end = HEADER_LENGTH
  }

  private endData(): void {
    this.chunk[0] = this.control = Control.End
    this.drainPos = 0
    this.drainEnd = 1
  }
}
