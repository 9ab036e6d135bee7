// MicroLZMA is LZMA1 with no size, end marker or check. Its first byte holds lc, lp and pb, inverted.
import { LZMA_FINISH } from '../actions.js'
import { dataError, setPartialOutput, truncationError, XzError } from '../errors.js'
import { Lzma1Decoder } from '../filters/lzma1/lzma1-decoder.js'
import { Lzma1Encoder } from '../filters/lzma1/lzma1-encoder.js'
import { packProperties, unpackProperties } from '../lzma/properties.js'
import type { LzmaSettings } from '../lzma/settings.js'
import { type Memory, newBuffer } from '../memory/memory.js'
import { Buffers, type Stage } from '../stage.js'

const FIRST_CAPACITY = 64 << 10

/** Decodes the first `size` bytes. The data has no end of its own, so only `isExact` looks at what follows them. */
export function readMicroLzma(
  input: Uint8Array,
  { size, dictSize, isExact }: { size: number; dictSize: number; isExact: boolean },
  memory: Memory,
): Uint8Array<ArrayBuffer> {
  if (input.length === 0) throw truncationError(0)
  const properties = unpackProperties(~input[0] & 0xff)
  if (!properties)
    throw new XzError('LZMA_FORMAT_ERROR', 'The input is not in MicroLZMA format', { offset: 0 })
  const decoder = new Lzma1Decoder(
    { ...properties, dictSize, size, endMarker: 'forbidden', looseEnd: !isExact },
    memory,
  )
  const io = new Buffers()
  try {
    // The properties stand where the range coder has a zero.
    io.setInput(new Uint8Array(1))
    decoder.code(io)
    io.setInput(input, 1)
    const output = codeToArray(decoder, io, size)
    if (isExact && io.inputLeft > 0) throw dataError('input is left over after the MicroLZMA data')
    return output
  } catch (error) {
    if (error instanceof XzError) {
      error.offset = io.inPos
      setPartialOutput(error, io.output.slice(0, io.outPos))
    }
    throw error
  } finally {
    decoder.close()
    memory.releaseAll()
  }
}

/** Encodes as much of `input` as fits in `outputLimit` bytes. */
export function writeMicroLzma(
  input: Uint8Array,
  outputLimit: number,
  settings: LzmaSettings,
  memory: Memory,
): { output: Uint8Array<ArrayBuffer>; read: number } {
  const encoder = new Lzma1Encoder(settings, memory, { endMarker: false, outputLimit })
  const io = new Buffers()
  io.setInput(input)
  try {
    const output = codeToArray(encoder, io, outputLimit)
    // The range coder's first byte is always zero, so it can carry the properties.
    output[0] = ~packProperties(settings)
    return { output, read: encoder.encodedLength }
  } finally {
    encoder.close()
    memory.releaseAll()
  }
}

/** Runs a stage to its end on the input of `io`. The output grows as it is made, up to `limit` bytes. */
function codeToArray(stage: Stage, io: Buffers, limit: number): Uint8Array<ArrayBuffer> {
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
