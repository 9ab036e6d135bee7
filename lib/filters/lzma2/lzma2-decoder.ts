import { dataError } from '../../errors.js'
import { LzmaDecoder } from '../../lzma/decoder/lzma-decoder.js'
import type { Window } from '../../lzma/decoder/window.js'
import { LZMA2_MAX_LITERAL_BITS, type LzmaProperties, unpackProperties } from '../../lzma/properties.js'
import type { Buffers, Stage } from '../../stage.js'
import { ChunkHeaderReader, Control } from './lzma2-chunk.js'

/** Decodes a sequence of LZMA2 chunks, up to its end byte. */
export class Lzma2Decoder implements Stage {
  private readonly lzma: LzmaDecoder
  private readonly header: ChunkHeaderReader = new ChunkHeaderReader()
  private part: 'header' | 'stored' | 'lzma' | 'end' = 'header'
  private packedLeft: number = 0
  private unpackedLeft: number = 0
  /** Absent until a chunk states them, and again after each dictionary reset. */
  private properties: LzmaProperties | undefined

  /** Only a window that has a preset dictionary does without a reset by the first chunk. */
  constructor(
    private readonly window: Window,
    private needsDictReset: boolean = true,
  ) {
    this.lzma = new LzmaDecoder(window)
  }

  code(io: Buffers): boolean {
    while (this.part !== 'end') {
      if (this.part === 'header') {
        if (io.inputLeft === 0) return false
        this.takeHeaderByte(io.input[io.inPos++])
      } else {
        if (!(this.part === 'stored' ? this.copyStored(io) : this.decodeLzma(io))) return false
        this.part = 'header'
        // A chunk may reset the whole model for one byte, so the size of the output does not bound the work.
        if (io.inputLeft > 1 && io.outputLeft > 0 && io.shouldPause()) return false
      }
    }
    return true
  }

  close(): void {
    this.window.close()
  }

  private takeHeaderByte(byte: number): void {
    const { header } = this
    if (header.fill === 0) this.takeControl(byte)
    if (!header.push(byte)) return
    this.unpackedLeft = header.unpackedSize
    this.part = header.isStored ? 'stored' : 'lzma'
    if (header.isStored) return

    const { control } = header
    this.packedLeft = header.packedSize
    if (control >= Control.LzmaWithProperties) this.properties = unpackProperties(header.propertiesByte)
    if (!this.properties || this.properties.lc + this.properties.lp > LZMA2_MAX_LITERAL_BITS) {
      throw dataError('an LZMA2 chunk has invalid properties')
    }
    if (control >= Control.LzmaAfterStateReset) this.lzma.reset(this.properties)
    this.lzma.restart()
  }

  private takeControl(control: number): void {
    if (control === Control.End) this.part = 'end'
    else if (control === Control.StoredAfterDictReset || control >= Control.LzmaAfterDictReset) {
      this.window.reset()
      this.needsDictReset = false
      this.properties = undefined
    } else if (control > Control.Stored && control < Control.Lzma) {
      throw dataError('an LZMA2 chunk is of no known kind')
    } else if (this.needsDictReset) {
      throw dataError('the first LZMA2 chunk does not reset the dictionary')
    } else if (control >= Control.Lzma && control < Control.LzmaWithProperties && !this.properties) {
      throw dataError('an LZMA2 chunk lacks its properties')
    }
  }

  /** Returns whether the chunk is complete. */
  private copyStored(io: Buffers): boolean {
    const { window } = this
    while (this.unpackedLeft > 0 && io.inputLeft > 0 && io.outputLeft > 0) {
      window.beginRun(io, Math.min(this.unpackedLeft, io.inputLeft))
      window.store(io)
      this.unpackedLeft -= window.endRun(io)
    }
    return this.unpackedLeft === 0
  }

  /** Returns whether the chunk is complete. */
  private decodeLzma(io: Buffers): boolean {
    const { lzma } = this
    const { inPos, inEnd, outPos } = io
    let hadInput: boolean
    io.inEnd = Math.min(inEnd, inPos + this.packedLeft)
    try {
      hadInput = lzma.decode(io, this.unpackedLeft, io.inputLeft === this.packedLeft)
      this.unpackedLeft -= io.outPos - outPos
      if (lzma.metEndMarker) throw dataError('an LZMA2 chunk holds an end marker')
      if (this.unpackedLeft === 0) {
        if (lzma.isInsideMatch) throw dataError('a match runs past the end of its LZMA2 chunk')
        hadInput = lzma.readLastByte(io)
      }
    } finally {
      io.inEnd = inEnd
    }
    this.packedLeft -= io.inPos - inPos
    // It stopped for room or for input, and the chunk has more of that to come.
    if (hadInput ? this.unpackedLeft > 0 : this.packedLeft > 0) return false
    if (!hadInput || this.packedLeft > 0 || !lzma.isAtEnd) {
      throw dataError('an LZMA2 chunk does not end where its header says')
    }
    return true
  }
}
