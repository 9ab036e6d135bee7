import { Lzma1Encoder } from '../filters/lzma1-encoder.js'
import { packProperties } from '../lzma/properties.js'
import type { LzmaSettings } from '../lzma/settings.js'
import type { Memory } from '../memory/memory.js'
import { Buffers } from '../stage.js'
import { codeToArray } from './code-to-array.js'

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
