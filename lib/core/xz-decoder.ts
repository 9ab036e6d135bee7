import { type Action, LZMA_FINISH } from '../actions.js'
import type { FoundCheck } from '../checks/check.js'
import { XzError } from '../errors.js'
import { type DecodedFormat, Decoding, type Steps } from '../formats/common/decoding.js'
import { BlockDecoder, type BlockStage } from '../formats/xz/block-decoder.js'
import type { BlockHeader } from '../formats/xz/block-header.js'
import type { BlockDecoderOpener } from '../formats/xz/stream-decoder.js'
import type { Buffers } from '../stage.js'
import { Resolved } from '../validate.js'
import { Coder } from './coder.js'
import { decodeAnyFormat } from './decode-any-format.js'
import { type DecoderSettings, resolveDecoderOptions, type XzDecoderOptions } from './decoder-options.js'
import { LimitedBlock, type OutputLimit, withinOutputLimit } from './output-limit.js'
import { resolveMemlimit } from './shared-options.js'
import { TrailingRecord } from './trailing-record.js'

/** @internal Decodes the blocks of .xz in a decoder's place. The decoder still verifies all that is around them. */
export interface DecoderDelegate {
  /** Makes the stage for a block whose header has been read. Holding it to `limit` is the stage's job. */
  openBlock(header: BlockHeader, checkId: number, limit: OutputLimit): BlockStage
  /** Whether all blocks so far are verified, which may be later than their stages are done. Trailing data waits for that. */
  isCaughtUp(): boolean
}

/**
 * Decompresses between two buffers, synchronously. It reads .xz, .lzma, .lz, raw streams and zip payloads.
 *
 * Since another stream may follow, .xz and .lz are done only at `LZMA_FINISH` or at trailing data. With
 * `concatenated: false`, and in the other formats, the call that reaches the end is done and reads nothing
 * past it. Any input passed after that is trailing data, except that an .lzma stream may follow another.
 */
export class XzDecoder extends Coder {
  private readonly settings: DecoderSettings
  private readonly delegate: DecoderDelegate | undefined
  /** Its `state` is the state of this decoder. `reset()` makes a new one. */
  private decoding!: Decoding
  /** Only kept for `onTrailingData`. */
  private trailingRecord: TrailingRecord | undefined
  private steps: Steps | undefined
  /** A call that throws `LZMA_MEMLIMIT_ERROR` counts as having read nothing. This much of its input comes again. */
  private inputToSkip: number = 0

  constructor(options?: XzDecoderOptions)
  /** @internal */
  constructor(settings: Resolved<DecoderSettings>, delegate?: DecoderDelegate)
  constructor(given: XzDecoderOptions | Resolved<DecoderSettings> = {}, delegate?: DecoderDelegate) {
    const settings = given instanceof Resolved ? given.settings : resolveDecoderOptions(given)
    super(settings.cache, settings.backend)
    this.settings = settings
    this.delegate = given instanceof Resolved ? delegate : undefined
    this.start()
  }

  /** The format of the input, once known. */
  get format(): DecodedFormat | undefined {
    return this.decoding.format
  }

  /** The check of the current stream, once known. */
  get check(): FoundCheck | undefined {
    return this.decoding.check
  }

  /** Bytes of input used so far, without trailing data. Padding counts once it is known not to be that. */
  override get totalIn(): number {
    return this.decoding.streamEnd ?? this.consumed
  }

  /** Bytes of trailing data that were read and ignored. */
  get trailingBytes(): number {
    return this.decoding.isPastLastStream ? this.consumed - this.totalIn : 0
  }

  /** @internal With `trailingData: 'end'`: all output has been written, whatever input follows. */
  get endsEarly(): boolean {
    return (
      this.settings.trailingData === 'end' &&
      this.decoding.isPastLastStream &&
      !this.failure &&
      this.isCaughtUp
    )
  }

  /** The memory limit in bytes. After `LZMA_MEMLIMIT_ERROR`, raise it and repeat the call to go on. */
  get memlimit(): number {
    return this.settings.memlimit
  }

  set memlimit(memlimit: number) {
    this.settings.memlimit = resolveMemlimit(memlimit)
  }

  /** @internal Unlike `code`, this takes all trailing data, and is done only at `LZMA_FINISH`. */
  override run(io: Buffers, action: Action): boolean {
    return super.run(io, action) && (io.inputLeft === 0 || super.run(io, action)) && action === LZMA_FINISH
  }

  /** @internal */
  protected start(): void {
    this.decoding = new Decoding(this.settings)
    this.trailingRecord = this.settings.onTrailingData && new TrailingRecord()
    this.inputToSkip = 0
  }

  /** @internal */
  protected stop(): void {
    this.decoding.close()
    this.steps = undefined
  }

  /** @internal */
  protected step(io: Buffers, action: Action): boolean | XzError {
    const { decoding } = this
    const { inPos, outPos } = io
    const skipped = Math.min(this.inputToSkip, io.inputLeft)
    decoding.io = io
    decoding.isLastInput = action === LZMA_FINISH
    decoding.inputBase = this.consumed - inPos
    io.inPos += skipped
    this.inputToSkip -= skipped
    try {
      if (decoding.state === 'ended') return this.takeTrailingData(io)
      if (this.inputToSkip > 0 && !decoding.isLastInput) return false
      const outcome = this.decode(io)
      if (typeof outcome === 'boolean') return outcome
      outcome.offset = decoding.inputOffset
      if (io.outPos === outPos) {
        // This call throws, so its caller cannot learn how much it read.
        this.inputToSkip = io.inPos - inPos
        io.inPos = inPos
      }
      return outcome
    } catch (error) {
      if (error instanceof XzError) error.offset ??= decoding.inputOffset
      throw error
    }
  }

  private decode(io: Buffers): boolean | XzError {
    const { decoding } = this
    const { inPos, outPos } = io
    const { done, value } = this.resume(io)
    if (value) return value
    const { streamEnd, inputBase } = decoding
    if (streamEnd !== undefined) {
      this.trailingRecord?.add(io.input.subarray(Math.max(inPos, streamEnd - inputBase), io.inPos), streamEnd)
    }
    if (done) {
      decoding.state = 'ended'
      this.release()
      // If the parser stopped exactly at the end, the rest stays unread, so that the caller learns where it starts.
      // That is no use if some of it has been read already, or if the options say what to do with it.
      const isInTrailingData = decoding.inputOffset > (streamEnd ?? Infinity)
      return isInTrailingData || this.refusesTrailingData || this.trailingRecord
        ? this.takeTrailingData(io)
        : true
    }
    if (decoding.isPastLastStream) this.reportTrailingRecord()
    if (decoding.state === 'seemsDone' || (this.endsEarly && io.inputLeft === 0)) return true
    if (decoding.isLastInput && io.inputLeft === 0 && io.outputLeft > 0) {
      // With no input to come and room to spare, only a pause can excuse a decoder that is not done.
      const isStuck = io.inPos === inPos && io.outPos === outPos
      if (isStuck || !io.shouldPause()) throw decoding.truncated()
    }
    return false
  }

  private resume(io: Buffers): IteratorResult<XzError | void, void> {
    const { maxOutputLength } = this.settings
    const steps = (this.steps ??= decodeAnyFormat(
      this.decoding,
      this.settings,
      this.memory,
      this.blockOpener(),
    ))
    return withinOutputLimit(io, { maxOutputLength, room: maxOutputLength - this.totalOut }, () =>
      steps.next(),
    )
  }

  /** Tells each block how much of `maxOutputLength` the blocks before it have left. */
  private blockOpener(): BlockDecoderOpener {
    const { maxOutputLength, ignoreCheck } = this.settings
    let room = maxOutputLength
    let latest: BlockStage | undefined
    return (header, checkId) => {
      room = Math.max(0, room - (latest?.uncompressedSize ?? 0))
      const limit = { maxOutputLength, room }
      return (latest =
        this.delegate?.openBlock(header, checkId, limit) ??
        new LimitedBlock(new BlockDecoder(header, checkId, ignoreCheck, this.memory), limit))
    }
  }

  private get isCaughtUp(): boolean {
    return this.delegate?.isCaughtUp() ?? true
  }

  private get refusesTrailingData(): boolean {
    return this.settings.trailingData === 'error' && this.format !== 'lzip'
  }

  private takeTrailingData(io: Buffers): boolean {
    if (io.inputLeft > 0 && this.refusesTrailingData) throw this.decoding.unwantedTrailingData()
    if (!this.reportTrailingRecord()) return false
    const { input, inPos, inEnd } = io
    io.inPos = inEnd
    if (inPos < inEnd) this.settings.onTrailingData?.(new Uint8Array(input.subarray(inPos, inEnd)))
    return true
  }

  /** Gives `onTrailingData` what the parser has read of it. Returns false if that must wait. */
  private reportTrailingRecord(): boolean {
    if (!this.trailingRecord) return true
    if (!this.isCaughtUp) return false
    // Without `streamEnd`, the zeros in the record were the padding of the last stream.
    if (this.decoding.streamEnd !== undefined) this.trailingRecord.drain(this.settings.onTrailingData!)
    return true
  }
}
