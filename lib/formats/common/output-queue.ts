import type { Buffers } from '../../stage.js'

/** Finished bytes that wait for room in the output. */
export class OutputQueue {
  private readonly pieces: Uint8Array[] = []
  /** How much of the first piece has been written. */
  private position: number = 0

  push(piece: Uint8Array): void {
    this.pieces.push(piece)
  }

  /** Writes as much as fits, and returns whether that was all. */
  drain(io: Buffers): boolean {
    for (const { pieces } = this; pieces.length > 0; pieces.shift()) {
      this.position += io.writeFrom(pieces[0], this.position, pieces[0].length)
      if (this.position < pieces[0].length) return false
      this.position = 0
    }
    return true
  }
}
