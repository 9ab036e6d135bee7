import { truncationError, XzError } from '../errors.js'
import { Lzma1Decoder } from '../filters/lzma1-decoder.js'
import { unpackProperties } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import { Buffers } from '../stage.js'
import { codeToArray } from './code-to-array.js'

/** Decodes the first `size` bytes. The data has no end of its own, so what follows them is not looked at. */
export function readMicroLzma(
  input: Uint8Array,
  size: number,
  dictSize: number,
  memory: Memory,
): Uint8Array<ArrayBuffer> {
  if (input.length === 0) throw truncationError(0)
  const properties = unpackProperties(~input[0] & 0xff)
  if (!properties)
    throw new XzError('LZMA_FORMAT_ERROR', 'The input is not in MicroLZMA format', { offset: 0 })
  const decoder = new Lzma1Decoder({ ...properties, dictSize, size, looseEnd: true }, memory)
  const io = new Buffers()
  try {
    // The properties stand where the range coder has a zero.
    io.setInput(new Uint8Array(1))
    decoder.code(io)
    io.setInput(input, 1)
    return codeToArray(decoder, io, size)
  } catch (error) {
    if (error instanceof XzError) error.offset = io.inPos
    throw error
  } finally {
    decoder.close()
    memory.releaseAll()
  }
}
