import { type Action, LZMA_FINISH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../../actions.js'
import {
  CELL_SIZE,
  type Choice,
  FilterChooser,
  filterChooserMemory,
} from '../../filters/auto/filter-chooser.js'
import type { ChainEncoder } from '../../filters/chain-encoder.js'
import { canSyncFlush } from '../../filters/filter.js'
import { CONVERSION_BUFFER_SIZE } from '../../filters/prefilters/prefilter.js'
import type { Memory } from '../../memory/memory.js'
import { Buffers, type Stage } from '../../stage.js'
import type { EncoderSettings } from '../common/encoder-settings.js'
import { blockEncoderMemory, type BlockEncoderOpener, blockSettings } from './block-encoder.js'

const MIN_LOOKAHEAD = 1 << 20
const MAX_LOOKAHEAD = 8 << 20

/** How many cells are held before the first is encoded: a dictionary's worth, within bounds. */
function lookaheadCells({ chain, blockSize = Infinity, size = Infinity }: EncoderSettings): number {
  const wanted = Math.min(Math.max(chain.lzma.dictSize, MIN_LOOKAHEAD), MAX_LOOKAHEAD)
  return Math.ceil(Math.min(wanted, blockSize, size) / CELL_SIZE)
}

export function autoBlockMemory(settings: EncoderSettings): number {
  const choosing = lookaheadCells(settings) * CELL_SIZE + filterChooserMemory(settings.chain.lzma.dictSize)
  return choosing + CONVERSION_BUFFER_SIZE + blockEncoderMemory(settings)
}

/** Encodes with filters chosen from the data, and starts a new block where the prefilter changes. */
export class AutoBlockEncoder implements Stage {
  private readonly chooser: FilterChooser
  /** Input that the chooser has seen, and that waits for its choice. */
  private readonly cells: Uint8Array[] = []
  private openCell: Uint8Array | undefined
  private openLength: number = 0
  /** The open block, and the choice for its last cell. */
  private open: { block: ChainEncoder; choice: Choice; syncFlushes: boolean } | undefined
  /** The encoding of a cell or the ending of a block, if one is under way. It yields for room or for a pause. */
  private step: Generator<void, void> | undefined
  private readonly inner: Buffers = new Buffers()

  constructor(
    private readonly settings: EncoderSettings,
    private readonly memory: Memory,
    private readonly openBlock: BlockEncoderOpener,
    /** The input before the next cell, since a flush last ended a block. */
    private offset: number,
  ) {
    this.chooser = new FilterChooser(settings.chain.lzma.dictSize, memory)
  }

  code(io: Buffers, action: Action): boolean {
    while (this.continueStep(io)) {
      const isDraining = io.inputLeft === 0 && action !== LZMA_RUN
      if (this.openLength === CELL_SIZE || (isDraining && this.openLength > 0)) {
        this.closeCell()
        if (io.shouldPause()) return false
      } else if (this.cells.length >= (isDraining ? 1 : Math.max(1, lookaheadCells(this.settings)))) {
        this.step = this.encodeCell()
      } else if (io.inputLeft > 0) {
        this.openCell ??= this.memory.bytes(CELL_SIZE)
        this.openLength += io.readInto(this.openCell, this.openLength, CELL_SIZE)
      } else if (!isDraining || !this.open) return isDraining
      else if (action === LZMA_SYNC_FLUSH && this.open.syncFlushes) return this.open.block.code(io, action)
      else {
        this.chooser.endBlock()
        this.step = this.endBlock()
      }
    }
    return false
  }

  close(): void {
    for (const cell of [this.openCell, ...this.cells.splice(0)]) if (cell) this.memory.release(cell)
    this.openCell = undefined
    this.chooser.close()
    this.open?.block.close()
  }

  private closeCell(): void {
    const cell = this.openCell!.subarray(0, this.openLength)
    this.chooser.add(cell)
    this.cells.push(cell)
    this.openCell = undefined
    this.openLength = 0
  }

  /** Returns whether no step is under way any more. */
  private continueStep(io: Buffers): boolean {
    if (!this.step) return true
    const { inner } = this
    inner.setOutput(io.output, io.outPos, io.outEnd)
    inner.shouldPause = io.shouldPause
    if (this.step.next().done) this.step = undefined
    io.outPos = inner.outPos
    return !this.step
  }

  private *encodeCell(): Generator<void, void> {
    const { inner, settings } = this
    // An encoder that chooses lc, lp and pb itself knows better, since it prices its real symbols.
    const { lzma } = settings.chain
    const choice = this.chooser.choose()
    if (this.open && this.open.choice.prefilters !== choice.prefilters) yield* this.endBlock()
    if (!this.open) {
      const chain = {
        prefilters: choice.prefilters,
        lzma: lzma.choosesProperties ? lzma : { ...lzma, ...choice.properties },
      }
      const block = this.openBlock(blockSettings(settings, chain, this.offset))
      this.open = { block, choice, syncFlushes: canSyncFlush(chain) }
    }
    const { block } = this.open
    if (!lzma.choosesProperties && this.open.choice.properties !== choice.properties) {
      while (!block.code(inner, LZMA_SYNC_FLUSH)) yield
      block.setProperties?.(choice.properties)
    }
    this.open.choice = choice
    inner.setInput(this.cells[0])
    do {
      block.code(inner, LZMA_RUN)
      if (inner.inputLeft > 0 || inner.shouldPause()) yield
    } while (inner.inputLeft > 0)
    this.offset += this.cells[0].length
    this.memory.release(this.cells.shift()!)
  }

  private *endBlock(): Generator<void, void> {
    const { block } = this.open!
    while (!block.code(this.inner, LZMA_FINISH)) yield
    block.close()
    this.open = undefined
  }
}
