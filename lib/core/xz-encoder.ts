import { type Action, LZMA_FINISH, LZMA_FULL_FLUSH, LZMA_RUN, LZMA_SYNC_FLUSH } from '../actions.js'
import { memlimitError, misuse, optionsError, type XzError } from '../errors.js'
import { canSyncFlush, type FilterChain } from '../filters/filter.js'
import {
  changesInPlace,
  differBeyondProperties,
  type EncoderSettings,
} from '../formats/common/encoder-settings.js'
import {
  createFormatEncoder,
  type EncoderDelegate,
  type FormatEncoder,
  formatEncoderMemory,
} from '../formats/format-encoder.js'
import { packProperties } from '../lzma/properties.js'
import { type Buffers, codeAtMost, type Stage } from '../stage.js'
import { Resolved } from '../validate.js'
import { Coder } from './coder.js'
import { resolveEncoderOptions, withFilters, type XzEncoderOptions } from './encoder-options.js'

/** @internal */
export const CANNOT_FLUSH = 'only .xz can be flushed, and raw LZMA2 without a branch filter'

/**
 * - `encoding`: it takes input. This is the first state, and the one after `reset()`.
 * - `syncFlush`, `fullFlush`: a flush has all its input, but has not written all its output. `step` starts one for its
 *   caller, and `applySettings` for new filters. `completeFlush` goes back to `encoding`.
 * - `finished`: `step` has written the end of the stream.
 */
type EncoderState = 'encoding' | 'syncFlush' | 'fullFlush' | 'finished'

/**
 * Compresses between two buffers, synchronously. It writes .xz, .lzma, raw streams and zip payloads. The
 * output depends on the options, the data and the flushes, never on how the buffers were cut.
 */
export class XzEncoder extends Coder {
  /** @internal */
  readonly canFlush: boolean
  /** @internal What the next input is encoded with. */
  settings: EncoderSettings
  private readonly delegate: EncoderDelegate | undefined
  private readonly firstSettings: EncoderSettings
  /** What the latest input was encoded with. */
  private settingsInUse: EncoderSettings
  private encoder: FormatEncoder | undefined
  private state: EncoderState = 'encoding'

  constructor(options?: XzEncoderOptions)
  /** @internal */
  constructor(settings: Resolved<EncoderSettings>, delegate?: EncoderDelegate)
  constructor(given: XzEncoderOptions | Resolved<EncoderSettings> = {}, delegate?: EncoderDelegate) {
    const settings = given instanceof Resolved ? given.settings : resolveEncoderOptions(given)
    super(settings.cache, settings.backend)
    this.settings = this.firstSettings = this.settingsInUse = settings
    this.delegate = given instanceof Resolved ? delegate : undefined
    this.canFlush = settings.format === 'xz' || canSyncFlush(settings.chain)
    checkMemlimit(settings)
  }

  /**
   * Sets the filters for the input that has not been read yet. In .xz that input starts a new block, unless only
   * `lc`, `lp` and `pb` change. Raw LZMA2 can change those three alone, and the other formats nothing.
   *
   * @throws `LZMA_OPTIONS_ERROR` or `LZMA_MEMLIMIT_ERROR`, and then the encoder goes on as it was.
   */
  updateFilters(filters: FilterChain | 'auto'): void {
    this.checkUsable()
    if (this.state === 'finished') throw misuse('The filters cannot change after the end')
    this.useSettings(this.settingsWith(filters))
  }

  /** @internal Checks the argument of `updateFilters`. The result does not depend on the input so far. */
  settingsWith(filters: FilterChain | 'auto'): EncoderSettings {
    const settings = withFilters(this.firstSettings, filters)
    if (settings.format !== 'xz' && !changesInPlace(this.firstSettings, settings)) {
      throw optionsError(
        'Cannot update the filters: only .xz can, and raw LZMA2 without a branch filter for lc, lp and pb alone',
      )
    }
    checkMemlimit(settings)
    return settings
  }

  /** @internal Takes the result of `settingsWith`. */
  useSettings(settings: EncoderSettings): void {
    this.settings = settings
  }

  /** @internal */
  protected start(): void {
    this.settings = this.settingsInUse = this.firstSettings
    this.state = 'encoding'
  }

  /** @internal */
  protected stop(): void {
    this.encoder?.stage.close()
    this.encoder = undefined
  }

  /** @internal */
  protected step(io: Buffers, action: Action): boolean | XzError {
    if (this.state === 'finished') return true
    if (action !== LZMA_RUN && action !== LZMA_FINISH && !this.canFlush) {
      return optionsError(`Cannot flush: ${CANNOT_FLUSH}`)
    }
    this.checkSize(this.totalIn + io.inputLeft, action)
    const encoder = (this.encoder ??= createFormatEncoder(this.settingsInUse, this.memory, this.delegate))
    const { stage } = encoder
    if (!this.completeFlush(stage, io)) return false
    // New filters wait for input, so that an update which no input follows leaves no trace.
    if (io.inputLeft > 0 && !this.applySettings(encoder, io)) return false
    // Stages get a flush or a finish only after all its input, so they see the same calls for any cuts.
    if (io.inputLeft > 0 || action === LZMA_RUN) stage.code(io, LZMA_RUN)
    if (io.inputLeft > 0 || action === LZMA_RUN) return false
    if (action !== LZMA_FINISH) {
      this.state = action === LZMA_FULL_FLUSH && this.settings.format === 'xz' ? 'fullFlush' : 'syncFlush'
      return this.completeFlush(stage, io)
    }
    if (!stage.code(io, action)) return false
    this.state = 'finished'
    this.release()
    return true
  }

  /** Returns whether the encoder is ready for input with the latest filters. */
  private applySettings(encoder: FormatEncoder, io: Buffers): boolean {
    const { settingsInUse: from, settings: to } = this
    if (from === to) return true
    if (
      to.startsBlock ||
      differBeyondProperties(from, to) ||
      packProperties(from.chain.lzma) !== packProperties(to.chain.lzma)
    ) {
      if (changesInPlace(from, to)) this.state = 'syncFlush'
      if (!this.completeFlush(encoder.stage, io)) return false
      encoder.changeFilters!(to)
    }
    this.settingsInUse = to
    return true
  }

  /** Returns whether no flush is open any more. One that is comes before any new input. */
  private completeFlush(stage: Stage, io: Buffers): boolean {
    if (this.state === 'encoding') return true
    if (!codeAtMost(stage, io, 0, this.state === 'fullFlush' ? LZMA_FULL_FLUSH : LZMA_SYNC_FLUSH))
      return false
    this.state = 'encoding'
    return true
  }

  private checkSize(length: number, action: Action): void {
    const { size } = this.settings
    if (size === undefined || length === size || (length < size && action !== LZMA_FINISH)) return
    throw misuse(
      `The input has ${length > size ? 'more than' : `only ${length} of`} the ${size} bytes that option size states`,
    )
  }
}

function checkMemlimit(settings: EncoderSettings): void {
  const needed = settings.memlimit < Infinity ? formatEncoderMemory(settings) : 0
  if (needed > settings.memlimit) throw memlimitError('Compressing', needed, settings.memlimit)
}
