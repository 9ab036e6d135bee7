// The synchronous core. A coder is an `XzEncoder` or an `XzDecoder`: it checks its options, builds the stages of a
// format, and runs them between the caller's two buffers. It does no I/O and never waits, so every stream, worker and
// file function above is only a way to call it. A coder is usable until it fails or is closed, and `reset()` makes it
// usable again.
import { type Action, LZMA_FINISH, LZMA_RUN } from '../actions.js'
import { asBytes, type ByteInput, toBytes } from '../bytes.js'
import { misuse, type XzError } from '../errors.js'
import type { BufferCache } from '../memory/buffer-cache.js'
import { type Backend, type BackendChoice, Memory } from '../memory/memory.js'
import { Buffers } from '../stage.js'
import { describeValue } from '../validate.js'

/** What one call to `code` did. */
export interface CodeResult {
  /** Bytes taken from the start of the input. Pass the others again. */
  read: number
  /** Bytes put at the start of the output. */
  written: number
  /** The flush or the finish is complete, or a decoder needs no more input. */
  done: boolean
}

/** What {@link XzEncoder} and {@link XzDecoder} share: the contract of `code`, and their life cycle. */
export abstract class Coder {
  /** @internal */
  protected readonly memory: Memory
  /** @internal All input taken, trailing data included. */
  protected consumed: number = 0
  private produced: number = 0
  /** @internal */
  protected failure: unknown
  private isClosed: boolean = false
  /** How much input is still to be read, once `LZMA_FINISH` has said that no other follows. */
  private lastInputLeft: number | undefined

  /** @internal */
  constructor(cache: BufferCache | false, backend: BackendChoice) {
    this.memory = new Memory(cache, backend)
  }

  /** Bytes of input used so far. */
  get totalIn(): number {
    return this.consumed
  }

  /** Bytes of output made so far. */
  get totalOut(): number {
    return this.produced
  }

  /** What did the latest work: `'wasm'` or `'js'`. It is `undefined` before any. */
  get backend(): Backend | undefined {
    return this.memory.backend
  }

  /** Bytes held in large arrays now. It grows with the data, and is 0 after the end, an error or `close()`. */
  get memoryUsage(): number {
    return this.memory.used
  }

  /**
   * Codes from `input` to `output` until one of them runs out or the action is complete. It can stop and go on
   * at any byte of either. A flush or finish is repeated, with the unread input, until `done`.
   *
   * A call that wrote output before it met a fault returns that output. The next call throws, and so does
   * every call after it, until `reset()`.
   */
  code(input: ByteInput, output: Uint8Array, action: Action = LZMA_RUN): CodeResult {
    if (!ArrayBuffer.isView(output)) throw misuse(`Output must be a Uint8Array; got ${describeValue(output)}`)
    if (!Number.isInteger(action) || action < LZMA_RUN || action > LZMA_FINISH) {
      throw misuse(`Action must be one of the LZMA_* actions; got ${describeValue(action)}`)
    }
    const io = new Buffers()
    io.setInput(toBytes(input))
    io.setOutput(asBytes(output)!)
    const done = this.advance(io, action)
    return { read: io.inPos, written: io.outPos, done }
  }

  /** @internal `code` for the layers above. It honours `io.shouldPause` and `io.keepsOutput`. */
  run(io: Buffers, action: Action): boolean {
    return this.advance(io, action)
  }

  /** Starts over with the same options, also after the end, an error or `close()`. */
  reset(): void {
    this.release()
    this.consumed = this.produced = 0
    this.failure = this.lastInputLeft = undefined
    this.isClosed = false
    this.start()
  }

  /** Gives the coder's arrays back at once. The end of the data and an error do that too. */
  close(): void {
    this.release()
    this.isClosed = true
  }

  /** @internal Sets up for new data. */
  protected abstract start(): void
  /** @internal Closes the stages. It may be called twice. */
  protected abstract stop(): void
  /** @internal Returns whether it is done, or an error that leaves the coder usable. A thrown one ends it. */
  protected abstract step(io: Buffers, action: Action): boolean | XzError

  /** @internal */
  protected release(): void {
    this.stop()
    this.memory.releaseAll()
  }

  /** @internal */
  protected checkUsable(): void {
    if (this.failure) throw this.failure
    if (this.isClosed) throw misuse('The coder is closed')
  }

  private advance(io: Buffers, requested: Action): boolean {
    this.checkUsable()
    if (this.lastInputLeft !== undefined && io.inputLeft > this.lastInputLeft) {
      throw misuse('No input may follow LZMA_FINISH')
    }
    const action = this.lastInputLeft === io.inputLeft ? LZMA_FINISH : requested
    const { inPos, outPos } = io
    let outcome: unknown
    try {
      outcome = this.step(io, action)
    } catch (error) {
      outcome = this.failure = error
      this.release()
    }
    this.consumed += io.inPos - inPos
    this.produced += io.outPos - outPos
    // Output comes before an error. The next call throws it, or meets it again.
    if (typeof outcome === 'boolean' || io.outPos > outPos) {
      if (action === LZMA_FINISH) this.lastInputLeft = io.inputLeft
      return outcome === true
    }
    throw outcome
  }
}
