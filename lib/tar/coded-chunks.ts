// Compresses or decompresses an async iterable, for a reader that asks for each chunk. No stream is in between, so
// the output can be one buffer that is used again and again.
import { LZMA_FINISH, LZMA_RUN } from '../actions.js'
import type { Plan } from '../pump/engine.js'
import { type Output, Pump, type Sink } from '../pump/pump.js'
import { onAbort } from '../pump/waiting.js'
import { type Buffers, NO_BYTES } from '../stage.js'

type Bytes = Uint8Array<ArrayBuffer>

/** Output whose chunks are valid only until the next is asked for. */
export class ReusedOutput implements Output {
  private buffer: Bytes | undefined

  constructor(private readonly size: number) {}

  open(io: Buffers): void {
    io.setOutput((this.buffer ??= new Uint8Array(this.size)))
  }

  close({ outPos }: Buffers): Bytes | undefined {
    return outPos > 0 ? this.buffer!.subarray(0, outPos) : undefined
  }
}

export class CodedChunks implements Sink {
  private readonly pump: Pump
  private chunk: Bytes | undefined
  /**
   * What follows `chunk`. The pump goes from 'running' to 'ended'. The pump or the input goes from either to a
   * failure, and the first failure stays.
   */
  private state: 'running' | 'ended' | { error: unknown } = 'running'
  private wakeReader: () => void = () => {}
  /** Resolves once the input has been let go of. That is prompt after `signal` has fired. */
  readonly fed: Promise<void>

  /** It starts at once, and frees the coder when `signal` fires. */
  constructor(
    plan: Plan,
    output: Output,
    input: AsyncIterable<Uint8Array>,
    private readonly signal: AbortSignal,
  ) {
    this.pump = new Pump(plan, output, this)
    onAbort(signal, () => {
      this.pump.stop()
      this.wakeReader()
    })
    this.fed = this.feed(input).catch((error: unknown) => this.fail(error))
  }

  get counts(): { bytesRead: number; bytesWritten: number } {
    return { bytesRead: this.pump.engine.totalIn, bytesWritten: this.pump.engine.totalOut }
  }

  /** The next chunk, or nothing after the last. Calls must not overlap. */
  async next(): Promise<Bytes | undefined> {
    if (!this.chunk) this.pump.resume()
    while (!this.chunk && this.state === 'running' && !this.signal.aborted) {
      await new Promise<void>((resolve) => (this.wakeReader = resolve))
    }
    this.signal.throwIfAborted()
    const { chunk, state } = this
    this.chunk = undefined
    if (!chunk && typeof state === 'object') throw state.error
    return chunk
  }

  /** Throws if the input failed after the output had ended early. */
  async finishInput(): Promise<void> {
    await this.fed
    await this.next()
  }

  push(chunk: Bytes): boolean {
    this.chunk = chunk
    this.wakeReader()
    return false
  }

  end(): void {
    if (this.state === 'running') this.state = 'ended'
    this.wakeReader()
  }

  endEarly(): void {
    this.end()
  }

  fail(error: unknown): void {
    if (typeof this.state !== 'object') this.state = { error }
    this.pump.stop()
    this.wakeReader()
  }

  private async feed(input: AsyncIterable<Uint8Array>): Promise<void> {
    for await (const chunk of input) {
      if (!(await new Promise<boolean>((settle) => this.pump.write(chunk, LZMA_RUN, settle)))) return
    }
    this.pump.write(NO_BYTES, LZMA_FINISH)
  }
}
