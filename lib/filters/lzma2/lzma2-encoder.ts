import { type Action, LZMA_FINISH } from '../../actions.js'
import { lengthBeforeSlide } from '../../lzma/encoder/input-window.js'
import { Span } from '../../lzma/encoder/limits.js'
import { LzmaEncoder } from '../../lzma/encoder/lzma-encoder.js'
import type { PropertyChooser } from '../../lzma/encoder/property-chooser.js'
import { type LzmaProperties, packProperties } from '../../lzma/properties.js'
import type { LzmaSettings } from '../../lzma/settings.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers, Stage } from '../../stage.js'
import { Chunk, Control, headerLength } from './lzma2-chunk.js'

/** A chunk ends once it is this full. With less room left, the parser could look only a few bytes ahead. */
const FULL_PACKED = Chunk.MaxPacked - 4096
const FULL_UNPACKED = Chunk.MaxUnpacked - Span.MaxLength

/**
 * Where the encoder chooses lc, lp and pb, the opening of a segment is coded again if others would have done better.
 * It ends at this much output, which leaves room for a wrong estimate, and before the window can slide.
 */
const OPENING_PACKED = 48 << 10
/** A smaller saving, as on a short message before a flush, says little about what follows. */
const LEAST_OPENING_SAVING = 8
/** Later a change needs a fresh model, which costs up to about half of this many bytes. */
const LEAST_SAVING = 1500

/** Cuts LZMA data into chunks, and stores those that did not shrink. */
export class Lzma2Encoder implements Stage {
  private readonly lzma: LzmaEncoder
  private properties: LzmaProperties
  private choosesProperties: boolean
  /** Made at the start of each segment. */
  private chooser: PropertyChooser | undefined
  private isOpening: boolean = false
  /** The kind that the next LZMA chunk must have. */
  private nextControl: Control
  /** The input bytes in the open chunk. */
  private unpacked: number = 0
  /** The last chunk was stored, and none of the open one has been coded. */
  private isStoring: boolean = false
  private isFinished: boolean = false
  /** The chunk that is being written out. */
  private readonly header: Uint8Array = new Uint8Array(Chunk.MaxHeader)
  private headerPos: number = 0
  private headerEnd: number = 0
  private body: Uint8Array = this.header
  private bodyPos: number = 0
  private bodyEnd: number = 0

  constructor(
    private readonly settings: LzmaSettings,
    memory: Memory,
    history: number = 0,
  ) {
    this.lzma = new LzmaEncoder(settings, memory)
    this.lzma.window.historyLeft = history
    this.properties = settings
    this.choosesProperties = settings.choosesProperties ?? false
    this.nextControl =
      history || settings.presetDict?.length ? Control.LzmaWithProperties : Control.LzmaAfterDictReset
  }

  /** Fixes lc, lp and pb from the next chunk on. Only before any input, or after a completed flush. */
  setProperties(properties: LzmaProperties): void {
    this.choosesProperties = false
    this.chooser?.close()
    this.chooser = undefined
    this.changeProperties(properties)
  }

  /** From here on it writes what a new encoder would write if that got the input so far as its `history`. */
  startSegment(): void {
    if (this.lzma.window.taken === 0) return
    this.lzma.restart()
    this.chooser = undefined
    if (this.choosesProperties) this.properties = this.settings
    this.nextControl = Control.LzmaWithProperties
    this.isStoring = false
  }

  code(io: Buffers, action: Action): boolean {
    while (this.drain(io)) {
      if (this.isFinished) return true
      const status = this.lzma.take(io, action)
      if (status === 'starved') return false
      if (status === 'ready') {
        this.extendChunk()
        if (io.shouldPause()) return false
      } else if (this.unpacked > 0) this.endChunk()
      else if (action === LZMA_FINISH) this.endData()
      else return true
    }
    return false
  }

  close(): void {
    this.lzma.close()
  }

  private changeProperties(properties: LzmaProperties): void {
    this.properties = properties
    this.nextControl = Math.max(this.nextControl, Control.LzmaWithProperties)
  }

  /** Writes out the last chunk, and returns whether all of it fitted. */
  private drain(io: Buffers): boolean {
    if (this.headerPos === this.headerEnd && this.bodyPos === this.bodyEnd) return true
    this.headerPos += io.writeFrom(this.header, this.headerPos, this.headerEnd)
    this.bodyPos += io.writeFrom(this.body, this.bodyPos, this.bodyEnd)
    return this.headerPos === this.headerEnd && this.bodyPos === this.bodyEnd
  }

  private extendChunk(): void {
    const { lzma } = this
    if (this.isStoring) {
      const skipped = lzma.skipIncompressible()
      this.unpacked += skipped
      if (this.unpacked === 0) this.isStoring = false
      else if (skipped === 0 || this.unpacked > FULL_PACKED) this.endChunk()
      return
    }
    if (this.unpacked === 0) {
      if (this.nextControl > Control.Lzma) lzma.reset(this.properties)
      lzma.coder.restart()
    }
    if (this.choosesProperties && !this.chooser) {
      this.chooser = lzma.createChooser()
      this.isOpening = true
    }
    const chunkStart = lzma.window.position - this.unpacked
    const fullPacked = this.isOpening ? OPENING_PACKED : FULL_PACKED
    const fullUnpacked = this.isOpening
      ? Math.min(lengthBeforeSlide(this.settings.dictSize), FULL_UNPACKED)
      : FULL_UNPACKED
    const encode = (): void => lzma.encode(fullPacked, Chunk.MaxPacked, chunkStart + fullUnpacked)
    if (this.chooser) this.chooser.observe(encode, this.isOpening)
    else encode()
    this.unpacked = lzma.window.position - chunkStart
    if (lzma.coder.length >= fullPacked || this.unpacked >= fullUnpacked || lzma.isLogFull) this.endChunk()
  }

  private endChunk(): void {
    const { coder, window } = this.lzma
    const { header, unpacked } = this
    if (this.isOpening) this.endOpening()
    if (!this.isStoring) coder.finish()
    this.isStoring ||= unpacked <= Chunk.MaxPacked && coder.length + 2 >= unpacked
    header[1] = (unpacked - 1) >> 8
    header[2] = unpacked - 1
    if (this.isStoring) {
      const isFirst = this.nextControl === Control.LzmaAfterDictReset
      header[0] = isFirst ? Control.StoredAfterDictReset : Control.Stored
      // The decoder's model learns nothing from a stored chunk, but ours has. So the next chunk resets both.
      this.nextControl = isFirst
        ? Control.LzmaWithProperties
        : Math.max(this.nextControl, Control.LzmaAfterStateReset)
      this.queue(window.bytes, window.position - unpacked, window.position)
    } else {
      header[0] = this.nextControl | ((unpacked - 1) >> 16)
      header[3] = (coder.length - 1) >> 8
      header[4] = coder.length - 1
      header[5] = packProperties(this.properties)
      this.nextControl = Control.Lzma
      this.queue(coder.bytes, 0, coder.length)
    }
    this.unpacked = 0
    // After a stored chunk the model starts afresh anyway.
    const better = this.chooser?.review(
      this.properties,
      this.isStoring ? 0 : LEAST_SAVING,
      this.isStoring ? 1 : unpacked / coder.length,
    )
    if (better) this.changeProperties(better)
  }

  private endOpening(): void {
    this.isOpening = false
    if (this.lzma.coder.length >= OPENING_PACKED || this.lzma.isLogFull) this.chooser!.discountLearning()
    const better = this.chooser!.review(
      this.properties,
      LEAST_OPENING_SAVING,
      this.unpacked / this.lzma.coder.length,
    )
    if (!better) return
    this.properties = better
    this.lzma.recode(this.unpacked, better)
  }

  private endData(): void {
    this.header[0] = Control.End
    this.headerPos = 0
    this.headerEnd = 1
    this.isFinished = true
  }

  private queue(body: Uint8Array, start: number, end: number): void {
    this.headerPos = 0
    this.headerEnd = headerLength(this.header[0])
    this.body = body
    this.bodyPos = start
    this.bodyEnd = end
  }
}
