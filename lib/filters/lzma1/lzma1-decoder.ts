// LZMA1 is one unbroken run of the range coder, as in .lzma, .lz and zip. It has no chunks, so it can neither flush nor
// store, and a reader learns where it ends only from an end marker or from a size that the container states.
import { dataError } from '../../errors.js'
import { LzmaDecoder } from '../../lzma/decoder/lzma-decoder.js'
import { openWindow, type Window } from '../../lzma/decoder/window.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers, Stage } from '../../stage.js'

export interface Lzma1DecoderSettings extends LzmaProperties {
  dictSize: number
  presetDict?: Uint8Array
  /** The length of the output. Without it, the data must end in a marker. */
  size?: number
  /** Whether a marker may follow `size` bytes. It may by default. */
  endMarker?: 'allowed' | 'forbidden'
  /** Stop after `size` bytes, wherever the data stands. */
  looseEnd?: boolean
}

/** Decodes one bare LZMA stream, which ends at a marker or at a known size. */
export class Lzma1Decoder implements Stage {
  private readonly window: Window
  private readonly lzma: LzmaDecoder
  private sizeLeft: number
  private expectsMarker: boolean = false

  constructor(
    private readonly settings: Lzma1DecoderSettings,
    memory: Memory,
  ) {
    this.window = openWindow(settings, memory)
    this.lzma = new LzmaDecoder(this.window)
    this.lzma.reset(settings)
    this.sizeLeft = settings.size ?? Infinity
  }

  code(io: Buffers): boolean {
    const { lzma } = this
    const { outPos } = io
    const hadInput = lzma.decode(io, this.sizeLeft)
    this.sizeLeft -= io.outPos - outPos
    if (!hadInput) return false
    if (this.sizeLeft === 0 && !lzma.metEndMarker) {
      if (this.settings.looseEnd) return true
      if (!this.expectsMarker) {
        if (!lzma.isInsideMatch && !lzma.readLastByte(io)) return false
        if (!lzma.isInsideMatch && lzma.isAtEnd) return true
        this.expectsMarker = true
      }
      const next = this.settings.endMarker === 'forbidden' ? 'data' : lzma.peekEndMarker(io)
      if (next === 'data') throw dataError('the LZMA data goes on past its stated size')
    } else if (io.outputLeft === 0 && !lzma.metEndMarker) lzma.peekEndMarker(io)
    return lzma.metEndMarker && this.finishAfterMarker(io)
  }

  close(): void {
    this.window.close()
  }

  private finishAfterMarker(io: Buffers): boolean {
    if (this.sizeLeft > 0 && this.sizeLeft < Infinity)
      throw dataError('the LZMA data ends before its stated size')
    if (!this.lzma.readLastByte(io)) return false
    if (!this.lzma.isAtEnd) throw dataError('the LZMA data does not end at its end marker')
    return true
  }
}
