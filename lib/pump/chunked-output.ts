import type { Buffers } from '../stage.js'
import type { Output } from './pump.js'

/** More than one time slice produces, so a larger `chunkSize` would only waste memory. */
const LARGEST_CHUNK = 1 << 20

/** A step of work is synchronous, so all streams can take turns with one array. */
let spare: Uint8Array | undefined

/** Output as chunks that own their buffers: a reader may keep, change or transfer them. */
export class ChunkedOutput implements Output {
  private readonly size: number

  constructor(
    chunkSize: number,
    private readonly allocate: (size: number) => Uint8Array = (size) => new Uint8Array(size),
  ) {
    this.size = Math.min(chunkSize, LARGEST_CHUNK)
  }

  open(io: Buffers): void {
    io.setOutput(spare?.length === this.size ? spare : this.allocate(this.size))
    spare = undefined
  }

  close({ output, outPos }: Buffers): Uint8Array<ArrayBuffer> | undefined {
    if (outPos === output.length) return output as Uint8Array<ArrayBuffer>
    spare = output
    return outPos > 0 ? output.slice(0, outPos) : undefined
  }
}
