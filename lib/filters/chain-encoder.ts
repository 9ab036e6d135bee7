import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import { lzmaEncoderMemory } from '../lzma/encoder/lzma-encoder.js'
import type { LzmaProperties } from '../lzma/properties.js'
import type { Memory } from '../memory/memory.js'
import { Buffers, type Stage } from '../stage.js'
import type { EncoderChain, Prefilter } from './filter.js'
import { Lzma1Encoder } from './lzma1/lzma1-encoder.js'
import { Lzma2Encoder } from './lzma2/lzma2-encoder.js'
import { Lzma2Storer, STORER_MEMORY } from './lzma2/lzma2-storer.js'
import { CONVERSION_BUFFER_SIZE, ConversionBuffer } from './prefilters/prefilter.js'

/**
 * Encodes through a chain of filters. If that ends in LZMA2, it accepts `LZMA_SYNC_FLUSH`, but the flush leaves out
 * the few bytes that a branch filter holds back.
 */
export interface ChainEncoder extends Stage {
  /** Changes lc, lp and pb of LZMA2, after a completed sync flush. */
  setProperties?(properties: LzmaProperties): void
}

/** An encoder of LZMA2 that can be told where segments start. */
export interface SegmentEncoder extends ChainEncoder {
  /** Call it before each segment's input, once a sync flush of the segment before it is complete. */
  startSegment(length: number): void
}

export function createChainEncoder(
  { prefilters, lzma }: EncoderChain,
  memory: Memory,
  endMarker: boolean = true,
): ChainEncoder {
  const last =
    lzma.id === 'lzma1' ? new Lzma1Encoder(lzma, memory, { endMarker }) : createLzma2Encoder(lzma, memory)
  return withPrefilters(prefilters, last, memory)
}

/** Puts a stage for each prefilter in front of `last`. */
export function withPrefilters(
  prefilters: readonly Prefilter[],
  last: ChainEncoder,
  memory: Memory,
): ChainEncoder {
  return prefilters.reduceRight<ChainEncoder>(
    (next, filter) => new PrefilterEncoder(filter, next, memory),
    last,
  )
}

/** The first `history` bytes of its input are not written: the decoder has them from the segments before. */
export function createLzma2Encoder(
  lzma: EncoderChain['lzma'],
  memory: Memory,
  history: number = 0,
): SegmentEncoder {
  return lzma.isStored ? new Lzma2Storer(memory) : new Lzma2Encoder(lzma, memory, history)
}

export function chainEncoderMemory({ prefilters, lzma }: EncoderChain): number {
  return (
    prefilters.length * CONVERSION_BUFFER_SIZE + (lzma.isStored ? STORER_MEMORY : lzmaEncoderMemory(lzma))
  )
}

/** Applies a prefilter to what `next` encodes. */
class PrefilterEncoder implements ChainEncoder {
  private readonly buffer: ConversionBuffer
  private readonly inner: Buffers = new Buffers()

  constructor(
    filter: Prefilter,
    private readonly next: ChainEncoder,
    memory: Memory,
  ) {
    this.buffer = new ConversionBuffer(filter, 1, memory)
  }

  code(io: Buffers, action: Action): boolean {
    const { buffer } = this
    for (;;) {
      if (buffer.start === buffer.converted) {
        buffer.rewind()
        buffer.end += io.readInto(buffer.bytes, buffer.end, buffer.bytes.length)
        buffer.convert(action === LZMA_FINISH && io.inputLeft === 0)
      }
      const hasAll = io.inputLeft === 0 && (action !== LZMA_FINISH || buffer.converted === buffer.end)
      const isDone = this.passOn(io, hasAll ? action : LZMA_RUN)
      if (hasAll) return isDone
      if (buffer.start < buffer.converted || io.shouldPause()) return false
    }
  }

  setProperties(properties: LzmaProperties): void {
    this.next.setProperties?.(properties)
  }

  close(): void {
    this.buffer.close()
    this.next.close()
  }

  private passOn(io: Buffers, action: Action): boolean {
    const { buffer, inner } = this
    inner.setInput(buffer.bytes, buffer.start, buffer.converted)
    inner.setOutput(io.output, io.outPos, io.outEnd)
    inner.shouldPause = io.shouldPause
    try {
      return this.next.code(inner, action)
    } finally {
      buffer.start = inner.inPos
      io.outPos = inner.outPos
    }
  }
}
