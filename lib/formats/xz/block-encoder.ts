import { type Action, LZMA_FINISH } from '../../actions.js'
import { type Check, checkSize } from '../../checks/check.js'
import { createCheck } from '../../checks/compute.js'
import {
  type ChainEncoder,
  chainEncoderMemory,
  createLzma2Encoder,
  type SegmentEncoder,
  withPrefilters,
} from '../../filters/chain-encoder.js'
import { type EncoderChain, fitDictionary } from '../../filters/filter.js'
import { SegmentCutter } from '../../filters/lzma2/segments.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import type { Memory } from '../../memory/memory.js'
import { Buffers, type Stage } from '../../stage.js'
import { type EncoderSettings, statesSizes } from '../common/encoder-settings.js'
import { OutputQueue } from '../common/framed-encoder.js'
import { encodeBlockHeader } from './block-header.js'
import { zerosAfter } from './vli.js'

/** Is told the sizes that the index must list (section 4.3), once for each block and in order. */
export type BlockListener = (unpaddedSize: number, uncompressedSize: number) => void

export interface BlockSettings extends Pick<
  EncoderSettings,
  'chain' | 'checkId' | 'blockSize' | 'omitsSizes' | 'hasSegments'
> {
  /** How much input came just before the block. Later in a long input, segments are longer. */
  offset: number
}

/** Gives the stage that takes one block's input. */
export type BlockEncoderOpener = (settings: BlockSettings) => ChainEncoder

export function blockSettings(settings: EncoderSettings, chain: EncoderChain, offset: number): BlockSettings {
  return { ...settings, chain: fitDictionary(chain, settings.blockSize), offset }
}

/** A block that waits for its header is held in buffers of this size, so that a short block takes little memory. */
function bufferSize(blockSize: number): number {
  return Math.min(Math.max(Math.ceil(blockSize / 16), 4 << 10), 4 << 20)
}

/** The most memory that a {@link BlockEncoder} holds. It takes that much for data that does not compress. */
export function blockEncoderMemory(settings: EncoderSettings): number {
  const { chain, blockSize } = settings
  const held = statesSizes(settings) ? blockSize! + bufferSize(blockSize!) : 0
  return chainEncoderMemory(fitDictionary(chain, blockSize)) + held
}

/** Passes a block's input through its filters, counts it, and computes its check (section 3.4). */
export class BlockBody implements ChainEncoder {
  readonly check: Check | undefined
  uncompressedSize: number = 0
  private readonly encoder: ChainEncoder

  constructor(
    { chain, checkId, blockSize, hasSegments, offset }: BlockSettings,
    memory: Memory,
    lzma2: SegmentEncoder = createLzma2Encoder(chain.lzma, memory),
  ) {
    const last = hasSegments ? new SegmentCutter(lzma2, chain.lzma, offset, blockSize) : lzma2
    this.encoder = withPrefilters(chain.prefilters, last, memory)
    this.check = createCheck(checkId, memory.prefersWasm)
  }

  code(io: Buffers, action: Action): boolean {
    const { inPos } = io
    const isDone = this.encoder.code(io, action)
    this.check?.update(io.input, inPos, io.inPos)
    this.uncompressedSize += io.inPos - inPos
    return isDone
  }

  setProperties(properties: LzmaProperties): void {
    this.encoder.setProperties?.(properties)
  }

  close(): void {
    this.encoder.close()
  }
}

/**
 * Encodes one whole block (section 3), which `LZMA_FINISH` ends. Sizes in the header (sections 3.1.3 and 3.1.4) are
 * known only at the end, so until then even a sync flush of such a block writes nothing.
 */
export class BlockEncoder implements ChainEncoder {
  private readonly queue: OutputQueue = new OutputQueue()
  /** The data so far, if the header must wait for it. The last buffer is the output of `held`. */
  private readonly buffers: Uint8Array[] = []
  private readonly held: Buffers = new Buffers()
  private headerSize: number = 0
  private compressedSize: number = 0
  private isComplete: boolean = false

  /** The output comes from `compressed`. That is `body` itself, except with threads, where workers make it. */
  constructor(
    private readonly settings: BlockSettings,
    private readonly memory: Memory,
    private readonly onBlock: BlockListener,
    private readonly body: BlockBody = new BlockBody(settings, memory),
    private readonly compressed: Stage = body,
  ) {
    if (!statesSizes(settings)) this.queueHeader([])
  }

  code(io: Buffers, action: Action): boolean {
    if (!this.isComplete) {
      if (!this.queue.drain(io)) return false
      const { settings } = this
      const isDone = statesSizes(settings)
        ? this.hold(io, action, bufferSize(settings.blockSize!))
        : this.encode(io, action)
      if (!isDone || action !== LZMA_FINISH) return isDone
      this.complete()
    }
    return this.queue.drain(io)
  }

  /** Changes lc, lp and pb, after a completed sync flush. */
  setProperties(properties: LzmaProperties): void {
    this.body.setProperties(properties)
  }

  close(): void {
    this.compressed.close()
    for (const buffer of this.buffers.splice(0)) this.memory.release(buffer)
  }

  private encode(io: Buffers, action: Action): boolean {
    const { outPos } = io
    const isDone = this.compressed.code(io, action)
    this.compressedSize += io.outPos - outPos
    return isDone
  }

  /** Encodes into `buffers` of `size` bytes, and writes nothing yet. */
  private hold(io: Buffers, action: Action, size: number): boolean {
    const { held } = this
    held.setInput(io.input, io.inPos, io.inEnd)
    held.shouldPause = io.shouldPause
    let isDone: boolean
    do {
      if (held.outputLeft === 0) {
        held.setOutput(this.memory.bytes(size))
        this.buffers.push(held.output)
      }
      isDone = this.encode(held, action)
    } while (!isDone && held.outputLeft === 0 && !io.shouldPause())
    io.inPos = held.inPos
    return isDone
  }

  /** Queues all that was held, and then the padding (section 3.3) and the check. */
  private complete(): void {
    const { compressedSize, held, queue } = this
    const { uncompressedSize, check } = this.body
    this.isComplete = true
    if (statesSizes(this.settings)) this.queueHeader([compressedSize, uncompressedSize])
    for (const buffer of this.buffers)
      queue.push(buffer === held.output ? buffer.subarray(0, held.outPos) : buffer)
    queue.push(new Uint8Array(zerosAfter(compressedSize).concat(Array.from(check?.digest() ?? []))))
    this.onBlock(this.headerSize + compressedSize + checkSize(this.settings.checkId), uncompressedSize)
  }

  private queueHeader(sizes: number[]): void {
    const header = encodeBlockHeader(this.settings.chain, sizes)
    this.headerSize = header.length
    this.queue.push(header)
  }
}
