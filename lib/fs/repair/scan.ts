// Decodes a file as any reader would, and notes on the way the last place at which it could be closed.
import type { Action } from '../../actions.js'
import { type Check, checkSize } from '../../checks/check.js'
import { createCheck } from '../../checks/compute.js'
import { XzError } from '../../errors.js'
import type { ChunkHeaderReader } from '../../filters/lzma2/lzma2-chunk.js'
import { Decoding } from '../../formats/common/decoding.js'
import { BlockDecoder, type BlockStage } from '../../formats/xz/block-decoder.js'
import type { BlockHeader } from '../../formats/xz/block-header.js'
import { BlockSkimmer } from '../../formats/xz/block-skimmer.js'
import { IndexEncoder } from '../../formats/xz/stream-index.js'
import { decodeXz } from '../../formats/xz/stream-decoder.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'
import type { CutFile } from './cut-file.js'

/** More than three branch filters in a row hold back. */
const FILTER_LOOKAHEAD = 128

/** The end of a whole LZMA2 chunk, or the start of the first. */
export interface Boundary {
  /** Where it is in the file. */
  offset: number
  /** The length of the block's output up to there. */
  size: number
}

/** A block's decoder that also notes where its whole chunks end, and has the check of those alone. */
export class ScannedBlock implements BlockStage {
  readonly check: Check | undefined
  /** The latest boundaries. The first is far enough back that no filter held back any output before it. */
  readonly boundaries: Boundary[]
  /** Where the data of the last whole chunk starts, and how it is held. */
  lastChunk: { dataOffset: number; isStored: boolean } | undefined
  /** Where the block ends, once it has passed its check. */
  end: number | undefined
  private readonly decoder: BlockDecoder
  private readonly skimmer: BlockSkimmer

  constructor(
    readonly header: BlockHeader,
    readonly checkId: number,
    readonly dataOffset: number,
    private readonly scan: Scan,
  ) {
    this.decoder = new BlockDecoder(header, checkId, false, scan.memory)
    this.skimmer = new BlockSkimmer(checkSize(checkId), (chunk) => this.noteChunk(chunk))
    this.check = createCheck(checkId, scan.memory.prefersWasm)
    this.boundaries = [{ offset: dataOffset, size: 0 }]
  }

  get boundary(): Boundary {
    return this.boundaries.at(-1)!
  }

  /** The byte that ends the chunks has been read, so all the data is there. */
  get hasAllChunks(): boolean {
    return this.skimmer.isPastChunks
  }

  get unpaddedSize(): number {
    return this.decoder.unpaddedSize
  }

  get uncompressedSize(): number {
    return this.decoder.uncompressedSize
  }

  code(io: Buffers, action: Action): boolean {
    const { inPos, outPos } = io
    const sizeBefore = this.uncompressedSize
    try {
      if (!this.decoder.code(io, action)) return false
    } finally {
      this.skimmer.skim(io.input, inPos, io.inPos)
      const wanted = Math.max(0, this.boundary.size - sizeBefore)
      this.check?.update(io.output, outPos, Math.min(io.outPos, outPos + wanted))
    }
    this.end = this.scan.inputOffset
    this.scan.endBlock(this)
    return true
  }

  close(): void {
    this.decoder.close()
  }

  /** A chunk's header comes before its output, and tells whether the file has all of the chunk. */
  private noteChunk({ packedSize, isStored }: ChunkHeaderReader): void {
    const offset = this.dataOffset + this.skimmer.compressedSize
    const size = this.skimmer.uncompressedSize
    if (offset > this.scan.length) return
    this.lastChunk = { dataOffset: offset - packedSize, isStored }
    this.boundaries.push({ offset, size })
    while (this.boundaries[1].size <= size - FILTER_LOOKAHEAD && this.boundaries.length > 2)
      this.boundaries.shift()
  }
}

/** What the first `length` bytes of a file hold. */
export class Scan extends Decoding {
  /** The bytes are a valid .xz file. */
  isWhole: boolean = false
  /** Why the scan stopped at `faultOffset`, if not for the end of the bytes. */
  fault: XzError | undefined
  faultOffset: number = 0
  /** Where the last whole block or stream ends, and the length of the output up to there. */
  settled: Boundary = { offset: 0, size: 0 }
  /** The latest block of the unfinished stream. */
  block: ScannedBlock | undefined
  /** The whole blocks of that stream. */
  index: IndexEncoder = new IndexEncoder()
  hasBlocks: boolean = false

  constructor(
    readonly length: number,
    memlimit: number,
    readonly memory: Memory,
  ) {
    super({ memlimit, concatenated: true, trailingData: 'error', ignoreCheck: false })
  }

  get unfinishedBlock(): ScannedBlock | undefined {
    return this.block?.end === undefined ? this.block : undefined
  }

  /** The unfinished block, if it has a whole chunk to keep. */
  get openBlock(): ScannedBlock | undefined {
    return this.unfinishedBlock?.lastChunk && this.unfinishedBlock
  }

  /** Where the last whole chunk, block or stream ends. */
  get wholeLength(): number {
    return (this.openBlock?.boundary ?? this.settled).offset
  }

  /** Damage ends up in `fault`. Other errors are thrown. */
  async scan(file: CutFile): Promise<this> {
    const steps = decodeXz(this, (header, checkId) => {
      return (this.block = new ScannedBlock(header, checkId, this.inputOffset, this))
    })
    // Only what the decoder throws tells of the file. `onProgress` and `signal` can throw errors with the same codes.
    let decoderError: unknown
    try {
      await file.decode(0, this.length, (io, inputBase) => {
        this.io = io
        this.inputBase = inputBase
        this.isLastInput = inputBase + io.inEnd === this.length
        try {
          const { done, value: shortage } = steps.next()
          if (shortage) throw shortage
          this.isWhole = done === true
        } catch (error) {
          throw (decoderError = error)
        }
      })
    } catch (error) {
      if (error !== decoderError || !(error instanceof XzError)) throw error
      this.faultOffset = this.inputOffset
      error.offset ??= this.inputOffset
      if (error.code === 'LZMA_DATA_ERROR') this.fault = error
      else if (error.code !== 'LZMA_BUF_ERROR') throw error
    } finally {
      this.close()
    }
    return this
  }

  addToIndex(unpaddedSize: number, uncompressedSize: number): void {
    this.index.add(unpaddedSize, uncompressedSize)
    this.hasBlocks = true
  }

  endBlock({ unpaddedSize, uncompressedSize }: ScannedBlock): void {
    this.addToIndex(unpaddedSize, uncompressedSize)
    this.settled = { offset: this.inputOffset, size: this.settled.size + uncompressedSize }
  }

  override endStream(): void {
    super.endStream()
    this.settled = { offset: this.inputOffset, size: this.settled.size }
    this.block = undefined
    this.index = new IndexEncoder()
    this.hasBlocks = false
  }
}
