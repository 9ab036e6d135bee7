import { dataError, setPartialOutput, truncationError, XzError } from '../errors.js'
import { Lzma1Decoder } from '../filters/lzma1-decoder.js'
import { unpackProperties } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import { Buffers } from '../stage.js'
import { codeToArray } from './code-to-array.js'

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
