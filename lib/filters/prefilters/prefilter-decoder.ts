import type { Action } from '../../actions.js'
import type { Allocator } from '../../memory/memory.js'
import { Buffers, type Stage } from '../../stage.js'
import type { Prefilter } from '../filter.js'
import { ConversionBuffer } from './conversion-buffer.js'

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
