import { type Action, LZMA_FINISH } from '../../actions.js'
import { type Check, checkSize } from '../../checks/check.js'
import { createCheck } from '../../checks/create-check.js'
import { fitDictionary } from '../../filters/chain.js'
import { type ChainEncoder, chainEncoderMemory, createChainEncoder } from '../../filters/chain-encoder.js'
import type { LzmaProperties } from '../../lzma/properties.js'
import type { Memory } from '../../memory/memory.js'
import { Buffers, type Stage } from '../../stage.js'
import type { EncoderSettings } from '../encoder-settings.js'
import { OutputQueue } from '../output-queue.js'
import { encodeBlockHeader } from './block-header-encoder.js'
import { zerosAfter } from './vli.js'

/** Told the sizes that the index must list, once for each block and in order. */
export type BlockListener = (unpaddedSize: number, uncompressedSize: number) => void

export type BlockSettings = Pick<EncoderSettings, 'chain' | 'checkId' | 'blockSize'>

/** A block that waits for its header is held in pieces of this size, so that memory follows the data. */
function pieceSize(blockSize: number): number {
  return Math.min(Math.max(Math.ceil(blockSize / 16), 4 << 10), 4 << 20)
}

/** The most that a {@link BlockEncoder} holds, which it does for data that does not compress. */
export function blockEncoderMemory({ chain, blockSize }: BlockSettings): number {
  const held = blockSize === undefined ? 0 : blockSize + pieceSize(blockSize)
  return chainEncoderMemory(fitDictionary(chain, blockSize)) + held
}

/**
 * Encodes one whole block, which `LZMA_FINISH` ends. With `blockSize`, the most input it will get, the header
 * states both sizes: then nothing is written before the end, not even by a sync flush.
 */
export class BlockEncoder implements Stage {
  private readonly encoder: ChainEncoder
  private readonly check: Check | undefined
  private readonly queue: OutputQueue = new OutputQueue()
  /** The data so far, if the header must wait for it. The last piece is the output of `held`. */
  private readonly pieces: Uint8Array[] = []
  private readonly held: Buffers = new Buffers()
  private headerSize: number = 0
  private compressedSize: number = 0
  private uncompressedSize: number = 0
  private isComplete: boolean = false

  constructor(
    private readonly settings: BlockSettings,
    private readonly memory: Memory,
    private readonly onBlock: BlockListener,
  ) {
    this.encoder = createChainEncoder(fitDictionary(settings.chain, settings.blockSize), memory)
    this.check = createCheck(settings.checkId, memory.prefersWasm)
    if (settings.blockSize === undefined) this.queueHeader([])
  }

  code(io: Buffers, action: Action): boolean {
    if (!this.isComplete) {
      if (!this.queue.drain(io)) return false
      const { blockSize } = this.settings
      const isDone =
        blockSize === undefined ? this.encode(io, action) : this.hold(io, action, pieceSize(blockSize))
      if (!isDone || action !== LZMA_FINISH) return isDone
      this.complete()
    }
    return this.queue.drain(io)
  }

  /** Changes lc, lp and pb, after a completed sync flush. */
  setProperties(properties: LzmaProperties): void {
    this.encoder.setProperties?.(properties)
  }

  close(): void {
    this.encoder.close()
    for (const piece of this.pieces.splice(0)) this.memory.release(piece)
  }

  private encode(io: Buffers, action: Action): boolean {
    const { inPos, outPos } = io
    const isDone = this.encoder.code(io, action)
    this.check?.update(io.input, inPos, io.inPos)
    this.uncompressedSize += io.inPos - inPos
    this.compressedSize += io.outPos - outPos
    return isDone
  }

  private hold(io: Buffers, action: Action, size: number): boolean {
    const { held } = this
    held.setInput(io.input, io.inPos, io.inEnd)
    held.shouldPause = io.shouldPause
    let isDone: boolean
    do {
      if (held.outputLeft === 0) {
        held.setOutput(this.memory.bytes(size))
        this.pieces.push(held.output)
      }
      isDone = this.encode(held, action)
    } while (!isDone && held.outputLeft === 0 && !io.shouldPause())
    io.inPos = held.inPos
    return isDone
  }

  private complete(): void {
    const { compressedSize, uncompressedSize, held, queue } = this
    this.isComplete = true
    if (this.settings.blockSize !== undefined) this.queueHeader([compressedSize, uncompressedSize])
    for (const piece of this.pieces)
      queue.push(piece === held.output ? piece.subarray(0, held.outPos) : piece)
    queue.push(new Uint8Array(zerosAfter(compressedSize).concat(Array.from(this.check?.digest() ?? []))))
    this.onBlock(this.headerSize + compressedSize + checkSize(this.settings.checkId), uncompressedSize)
  }

  private queueHeader(sizes: number[]): void {
    const header = encodeBlockHeader(this.settings.chain, sizes)
    this.headerSize = header.length
    this.queue.push(header)
  }
}
