import type { Buffers } from '../stage.js'

/** Where a pump has its engine write. */
export interface Output {
  /** Gives `io` room for at least one byte. */
  open(io: Buffers): void
  /** Ends a step of work, and returns the chunk to hand to the reader, if there is one. */
  close(io: Buffers): Uint8Array<ArrayBuffer> | undefined
}
