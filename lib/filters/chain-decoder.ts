import type { Action } from '../actions.js'
import { lzmaDecoderMemory } from '../lzma/decoder/lzma-decoder.js'
import { openWindow } from '../lzma/decoder/window.js'
import type { Allocator, Memory } from '../memory/memory.js'
import { Buffers, type Stage } from '../stage.js'
import type { DecoderChain, Prefilter } from './filter.js'
import { Lzma1Decoder } from './lzma1/lzma1-decoder.js'
import { Lzma2Decoder } from './lzma2/lzma2-decoder.js'
import { CONVERSION_BUFFER_SIZE, ConversionBuffer } from './prefilters/prefilter.js'

/** `size` is the length of the output, which LZMA1 needs where it has no end marker. */
export function createChainDecoder({ prefilters, lzma }: DecoderChain, memory: Memory, size?: number): Stage {
  const source =
    lzma.id === 'lzma2'
      ? new Lzma2Decoder(openWindow(lzma, memory), !lzma.presetDict?.length)
      : new Lzma1Decoder({ ...lzma, size }, memory)
  return undoPrefilters(prefilters, source, memory)
}

export function chainDecoderMemory({ prefilters, lzma }: DecoderChain): number {
  const shape = lzma.id === 'lzma2' ? { dictSize: lzma.dictSize } : lzma
  return prefilters.length * CONVERSION_BUFFER_SIZE + lzmaDecoderMemory(shape)
}

/** A stage that undoes `prefilters`, the last one first, on what `lzma` decodes. */
export function undoPrefilters(prefilters: readonly Prefilter[], lzma: Stage, memory: Allocator): Stage {
  return prefilters.reduceRight((source, filter) => new PrefilterDecoder(filter, source, memory), lzma)
}

/** Undoes a prefilter on what `source` decodes. */
class PrefilterDecoder implements Stage {
  private readonly buffer: ConversionBuffer
  private readonly inner: Buffers = new Buffers()
  private sourceIsDone: boolean = false
  /** Thrown by the source, and kept until the output before it has been passed on. */
  private failure: unknown

  constructor(
    filter: Prefilter,
    private readonly source: Stage,
    memory: Allocator,
  ) {
    this.buffer = new ConversionBuffer(filter, -1, memory)
  }

  code(io: Buffers, action: Action): boolean {
    const { buffer } = this
    for (let mayGoOn = true; ; mayGoOn = this.refill(io, action) && !io.shouldPause()) {
      buffer.start += io.writeFrom(buffer.bytes, buffer.start, buffer.converted)
      if (buffer.start < buffer.converted) return false
      if (this.failure) throw this.failure
      if (this.sourceIsDone || !mayGoOn) return this.sourceIsDone
    }
  }

  close(): void {
    this.buffer.close()
    this.source.close()
  }

  /** Returns whether the source may have more to give. */
  private refill(io: Buffers, action: Action): boolean {
    const { buffer, inner } = this
    buffer.rewind()
    inner.setInput(io.input, io.inPos, io.inEnd)
    inner.setOutput(buffer.bytes, buffer.end)
    inner.shouldPause = io.shouldPause
    try {
      this.sourceIsDone = this.source.code(inner, action)
    } catch (error) {
      this.failure = error
    }
    io.inPos = inner.inPos
    buffer.end = inner.outPos
    buffer.convert(this.sourceIsDone)
    return inner.outputLeft === 0
  }
}
