import { LZMA_FINISH } from '../actions.js'
import { truncationError } from '../errors.js'
import { newBuffer } from '../memory/memory.js'
import type { Buffers, Stage } from '../stage.js'

const FIRST_CAPACITY = 64 << 10

/** Runs a stage to its end on the input of `io`. The output grows as it is made, up to `limit` bytes. */
export function codeToArray(stage: Stage, io: Buffers, limit: number): Uint8Array<ArrayBuffer> {
  let output = new Uint8Array(Math.min(limit, FIRST_CAPACITY))
  io.setOutput(output)
  io.keepsOutput = true
  while (!stage.code(io, LZMA_FINISH)) {
    if (io.outputLeft > 0 || output.length === limit) throw truncationError(io.inPos)
    output = new Uint8Array(newBuffer(Math.min(limit, output.length * 4)))
    output.set(io.output)
    io.setOutput(output, io.outPos)
  }
  return io.outputLeft === 0 ? output : output.slice(0, io.outPos)
}
