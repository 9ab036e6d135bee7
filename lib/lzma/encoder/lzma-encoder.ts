import { type Action, LZMA_FINISH, LZMA_RUN } from '../../actions.js'
import type { Memory } from '../../memory/memory.js'
import type { Buffers } from '../../stage.js'
import { createFinder } from '../finders/choose-finder.js'
import type { MatchFinder } from '../finders/match-finder.js'
import { Model } from '../model.js'
import type { LzmaProperties } from '../properties.js'
import { isTreeFinder, type LzmaSettings } from '../settings.js'
import { Price } from './bit-prices.js'
import { InputWindow } from './input-window.js'
import { Lookahead, Segment } from './limits.js'
import { looksRandom } from './looks-random.js'
import { OptimalParser } from './optimal-parser.js'
import { parseFast } from './parse-fast.generated.js'
import type { Parser } from './parser.js'
import { RangeEncoder } from './range-encoder.js'
import { SymbolWriter } from './symbol-writer.generated.js'

/** About how much input one call to `encode` takes, so that the caller can pause often, also before this is compiled. */
const STEP_LENGTH = 256

/** Takes input, and turns it into range-coded LZMA symbols. What frames them is the caller's business. */
export class LzmaEncoder {
  readonly window: InputWindow
  readonly coder: RangeEncoder
  private readonly model: Model = new Model()
  private readonly finder: MatchFinder
  private readonly writer: SymbolWriter
  private readonly parser: Parser
  /** How many bytes must stay ahead of a segment: the full lookahead, or 1 in a flush. */
  private neededAhead: number = Lookahead.Full

  constructor(settings: LzmaSettings, memory: Memory) {
    const { model } = this
    const { niceLen } = settings
    const window = (this.window = new InputWindow(settings.dictSize, memory))
    const finder = (this.finder = createFinder(settings, window, memory))
    this.coder = new RangeEncoder(memory)
    const writer = (this.writer = new SymbolWriter(model, window, this.coder))
    // A tree searches a position in order to insert it, so little is saved by leaving one out.
    const skipMargin = isTreeFinder(settings.mf) ? Price.OneBit / 32 : Price.OneBit / 2
    const parts = { model, window, finder, writer, niceLen }
    this.parser =
      settings.mode === 'fast'
        ? { parse: (horizon: number): void => parseFast(parts, horizon) }
        : new OptimalParser(parts, skipMargin, memory)
    if (settings.presetDict?.length) window.preload(settings.presetDict)
  }

  /** Starts the model afresh. Due before the first symbol. */
  reset(properties: LzmaProperties): void {
    this.model.reset(properties)
    this.parser.reset?.()
  }

  /** Takes input. 'ready' allows `encode`; 'drained' means that a flush or finish has nothing left to code. */
  take(io: Buffers, action: Action): 'ready' | 'starved' | 'drained' {
    const { window } = this
    window.fill(io)
    if (window.ahead >= Lookahead.Full) {
      this.neededAhead = Lookahead.Full
      return 'ready'
    }
    if (action === LZMA_RUN) return 'starved'
    if (window.ahead === 0) return 'drained'
    window.seal(action === LZMA_FINISH)
    this.neededAhead = 1
    return 'ready'
  }

  /**
   * Codes one segment, then more while the coder's length is below `softLimit` and the position below `stop`.
   * The length stays within `hardLimit` if it starts at least `Segment.MaxTail` below that.
   */
  encode(softLimit: number, hardLimit: number, stop: number): void {
    const { window, coder, writer, parser } = this
    stop = Math.min(stop, window.position + STEP_LENGTH, window.end - this.neededAhead + 1)
    this.model.activate()
    do {
      const fitting = Math.floor((hardLimit - coder.length - Segment.MaxTail) / Segment.MaxExpansion)
      // The very first byte has nothing before it, not even for a rep.
      if (window.position === 0) writer.literal()
      else parser.parse(Math.max(1, Math.min(fitting, Segment.MaxHorizon, window.ahead)))
      writer.commit()
    } while (window.position < stop && coder.length < softLimit)
  }

  /** Moves past the next few kilobytes, without coding them, if that would gain nothing. Returns their count. */
  skipIncompressible(): number {
    const { window, finder } = this
    if (!finder.skipUnmatched || window.ahead < Lookahead.Full) return 0
    const count = looksRandom(window.bytes, window.position) ? finder.skipUnmatched(window.position) : 0
    window.position += count
    return count
  }

  encodeEndMarker(): void {
    this.model.activate()
    this.writer.endMarker()
    this.writer.commit()
  }

  close(): void {
    this.window.close()
    this.coder.close()
    this.finder.close()
    this.parser.close?.()
    this.model.close()
  }
}
