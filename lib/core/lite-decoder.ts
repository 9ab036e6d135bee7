import { createCheckOn, scriptCheckArena } from '../checks/compute.js'
import { XzError } from '../errors.js'
import { Lzma2Decoder } from '../filters/lzma2/lzma2-decoder.js'
import { undoPrefilters } from '../filters/chain-decoder.js'
import { Decoding, type DecodingRules, type Steps } from '../formats/common/decoding.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import { decodeXz } from '../formats/xz/stream-decoder.js'
import { XZ_MAGIC } from '../formats/xz/stream-flags.js'
import { type BlockStage, VerifiedBlock } from '../formats/xz/block-decoder.js'
import { ScriptArena } from '../kernels/script-arena.js'
import { scriptProgram } from '../lzma/decoder/program.generated.js'
import { Window } from '../lzma/decoder/window.js'
import { PLAIN_ALLOCATOR } from '../memory/memory.js'
import { withinOutputLimit } from './output-limit.js'

/** Validated options. */
export interface LiteSettings extends DecodingRules {
  maxOutputLength: number
}

/**
 * The parts that `xz-streams/lite` names: the .xz format, on the JavaScript back end. Unlike `XzDecoder` it cannot go on
 * after an error, and it holds nothing that must be given back.
 */
export class LiteDecoder extends Decoding {
  private readonly steps: Steps = decodeOnlyXz(this)
  private outputLength: number = 0

  constructor(override readonly rules: LiteSettings) {
    super(rules)
  }

  /** Starts on the next input. The one before must be used up. */
  setInput(input: Uint8Array, isLast: boolean): void {
    this.inputBase = this.inputOffset
    this.isLastInput = isLast
    this.io.setInput(input)
  }

  /** Goes as far as `io` and the time slice allow, and returns whether it is to be called again before it gets other input. */
  step(isSliceOver: () => boolean): boolean {
    const { io } = this
    const { outPos } = io
    const { maxOutputLength } = this.rules
    const limit = { maxOutputLength, room: maxOutputLength - this.outputLength }
    let wasPaused = false
    io.shouldPause = () => (wasPaused ||= isSliceOver())
    try {
      const { done, value: shortage } = withinOutputLimit(io, limit, () => this.steps.next())
      if (shortage) throw shortage
      this.outputLength += io.outPos - outPos
      if (done) return false
      if (io.outputLeft === 0 || wasPaused) return true
      if (this.isLastInput) throw this.truncated()
      return false
    } catch (error) {
      if (error instanceof XzError) error.offset ??= this.inputOffset
      throw error
    }
  }
}

/** Reads all the input, trailing data included. */
function* decodeOnlyXz(decoding: Decoding): Steps {
  if (!(yield* decoding.startsWith(XZ_MAGIC))) {
    throw new XzError('LZMA_FORMAT_ERROR', 'The input is not in .xz format', { offset: 0 })
  }
  yield* decodeXz(decoding, openBlock)
  while (yield* decoding.hasInput()) {
    if (decoding.rules.trailingData === 'error') throw decoding.unwantedTrailingData()
    decoding.io.inPos = decoding.io.inEnd
  }
}

function openBlock(header: BlockHeader, checkId: number): BlockStage {
  const { prefilters, lzma } = header.chain
  const window = new Window(lzma.dictSize, new ScriptArena(scriptProgram, PLAIN_ALLOCATOR))
  const filters = undoPrefilters(prefilters, new Lzma2Decoder(window), PLAIN_ALLOCATOR)
  return new VerifiedBlock(header, checkId, filters, createCheckOn(scriptCheckArena, checkId))
}
