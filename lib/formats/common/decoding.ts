// How containers are read. Each format has a parser, which is a generator that reads from a `Decoding` as if all the
// input were there, and yields when it is not. A parser reads headers and footers itself, and hands the data between
// them to a stage.
import { LZMA_RUN } from '../../actions.js'
import type { FoundCheck } from '../../checks/check.js'
import { memlimitError, truncationError, XzError } from '../../errors.js'
import { chainDecoderMemory } from '../../filters/chain-decoder.js'
import type { DecoderChain } from '../../filters/filter.js'
import { Buffers, type Stage } from '../../stage.js'

/** The formats that a decompressor reads. */
export type DecodedFormat = 'xz' | 'lzma' | 'lzip' | 'raw' | 'zip'

/**
 * @internal Containers are parsed by generators, as straight-line code. A bare `yield` waits for input, for
 * room or for the next time slice. A yielded error is one that the caller can mend, by raising `memlimit`.
 */
export type Steps<Result = void> = Generator<XzError | void, Result, void>

/**
 * @internal How far the input has come.
 *
 * - `parsing`: within a stream, or where another may start. It is the first state.
 * - `seemsDone`: the data is complete, unless input that is not yet at hand starts another stream. The parser of .lzma
 *   sets it, and goes back to `parsing` once it has that input.
 * - `pastLastStream`: what comes is trailing data, unless it turns out to be a damaged stream. The parsers of .xz and .lz
 *   set it at the first byte that cannot start a stream.
 * - `ended`: all further input is trailing data. `XzDecoder` sets it when the parser has returned.
 */
export type DecodingState = 'parsing' | 'seemsDone' | 'pastLastStream' | 'ended'

/** @internal What a parser is told. */
export interface DecodingRules {
  memlimit: number
  concatenated: boolean
  trailingData: 'ignore' | 'error' | 'end'
  ignoreCheck: boolean
  onUnsupportedCheck?: (check: FoundCheck) => void
}

/**
 * The parser does not pause with this little input left. It is soon done, and a caller whose output is exactly full would
 * take the pause for a lack of room, and grow its array for nothing.
 */
const BRIEF_INPUT = 4096

/** @internal The state that the parsers of all formats share, and their means of reading. */
export class Decoding {
  /** The buffers of the current call. They may be others after any `yield`. */
  io: Buffers = new Buffers()
  /** No input follows what is in `io`. */
  isLastInput: boolean = false
  /** What to add to `io.inPos` to get a position in the whole input. */
  inputBase: number = 0
  format: DecodedFormat | undefined
  check: FoundCheck | undefined
  /** Where the last complete stream ended, for as long as what follows may be trailing data. */
  streamEnd: number | undefined
  state: DecodingState = 'parsing'
  /** The decoder has been closed or reset, which a caller's callback can do in any state. */
  isClosed: boolean = false
  /** The header, footer or magic bytes that have been read so far. The first {@link heldLength} bytes are valid. */
  held: Uint8Array = new Uint8Array(64)
  heldLength: number = 0
  private stage: Stage | undefined

  constructor(readonly rules: DecodingRules) {}

  get inputOffset(): number {
    return this.inputBase + this.io.inPos
  }

  /** No further stream can follow. */
  get isPastLastStream(): boolean {
    return this.state === 'pastLastStream' || this.state === 'ended'
  }

  /** The time slice is over, and enough input is left to keep the parser busy for long. */
  get shouldPause(): boolean {
    return this.io.inputLeft > BRIEF_INPUT && this.io.shouldPause()
  }

  /** Waits for input, and returns false if it has ended instead. */
  *hasInput(): Steps<boolean> {
    while (this.io.inputLeft === 0) {
      if (this.isLastInput) return false
      yield
    }
    return true
  }

  /** Extends the held bytes to `length` bytes, and returns false if the input ends first. */
  *tryExtend(length: number): Steps<boolean> {
    if (length > this.held.length) {
      const longer = new Uint8Array(length)
      longer.set(this.held)
      this.held = longer
    }
    while (this.heldLength < length) {
      if (this.io.inputLeft === 0 && !(yield* this.hasInput())) return false
      this.heldLength += this.io.readInto(this.held, this.heldLength, length)
    }
    return true
  }

  /** As {@link tryExtend}, but it throws if the input ends first. Returns the held bytes. */
  *extend(length: number): Steps<Uint8Array> {
    if (!(yield* this.tryExtend(length))) throw this.truncated()
    return this.held
  }

  /** Extends the held bytes for as long as they agree with `magic` and there is input. Returns how many bytes agree. */
  *match(magic: readonly number[]): Steps<number> {
    let count = 0
    while (count < magic.length && (yield* this.tryExtend(count + 1)) && this.held[count] === magic[count])
      count++
    return count
  }

  /** Whether the held bytes, once extended, start with `magic`. Throws if the input ends within that. */
  *startsWith(magic: readonly number[]): Steps<boolean> {
    const matched = yield* this.match(magic)
    if (matched < magic.length && matched === this.heldLength) throw this.truncated()
    return matched === magic.length
  }

  /** Drops the held bytes, and reads `length` new ones. */
  read(length: number): Steps<Uint8Array> {
    this.heldLength = 0
    return this.extend(length)
  }

  /** Waits until the memory limit admits a decoder for `chain`. */
  *admit(chain: DecoderChain): Steps {
    const needed = chainDecoderMemory(chain)
    while (needed > this.rules.memlimit) yield memlimitError('Decompressing', needed, this.rules.memlimit)
  }

  /** Runs a stage to its end, and closes it. */
  *run(stage: Stage): Steps {
    this.stage = stage
    while (!stage.code(this.io, LZMA_RUN)) yield
    this.closeStage()
  }

  /** Marks the end of a complete stream. */
  endStream(): void {
    this.streamEnd = this.inputOffset
    this.heldLength = 0
  }

  truncated(): XzError {
    return truncationError(this.inputOffset)
  }

  unwantedTrailingData(): XzError {
    return new XzError('LZMA_DATA_ERROR', 'Trailing data follows the compressed data', {
      offset: this.streamEnd,
    })
  }

  close(): void {
    this.isClosed = true
    this.closeStage()
  }

  private closeStage(): void {
    this.stage?.close()
    this.stage = undefined
  }
}
