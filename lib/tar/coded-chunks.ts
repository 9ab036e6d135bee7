// Compresses or decompresses an async iterable, for a reader that asks for each chunk. No stream is in between, so
// the output can be one buffer that is used again and again.
import { LZMA_FINISH, LZMA_RUN } from '../actions.js'
import type { Plan } from '../pump/engine.js'
import { type Output, Pump, type Sink } from '../pump/pump.js'
import { onAbort, requireSignals, sleep } from '../seek/waiting.js'
import { type Buffers, NO_BYTES } from '../stage.js'
import type { Input } from './sources.js'

type Bytes = Uint8Array<ArrayBuffer>

/** How long to wait for a source to show that it is short. A worker takes longer than this to start. */
const LOOK_AHEAD_MS = 20

/** The life of one call. It ends with an abort by the caller or with `end`, and all its parts heed `signal`. */
export class Lifetime {
  private readonly controller: AbortController
  readonly signal: AbortSignal
  private readonly forget: () => void

  constructor(callersSignal: AbortSignal | undefined) {
    requireSignals()
    this.controller = new AbortController()
    this.signal = this.controller.signal
    this.forget = onAbort(callersSignal, (reason) => this.controller.abort(reason))
  }

  end(reason?: unknown): void {
    this.forget()
    this.controller.abort(reason)
  }
}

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
  /** What follows `chunk`. The first outcome stays. */
  private outcome: 'end' | { error: unknown } | undefined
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
    while (!this.chunk && !this.outcome && !this.signal.aborted) {
      await new Promise<void>((resolve) => (this.wakeReader = resolve))
    }
    this.signal.throwIfAborted()
    const { chunk, outcome } = this
    this.chunk = undefined
    if (!chunk && typeof outcome === 'object') throw outcome.error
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
    this.outcome ??= 'end'
    this.wakeReader()
  }

  endEarly(): void {
    this.end()
  }

  fail(error: unknown): void {
    if (typeof this.outcome !== 'object') this.outcome = { error }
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

/** Gives the same input, with its size if that is unknown but the input ends soon and within `limit` bytes. */
export async function measureIfShort(input: Input, limit: number, signal: AbortSignal): Promise<Input> {
  if (input.size !== undefined) return input
  const iterator = input.chunks[Symbol.asyncIterator]()
  const waiting = new Lifetime(signal)
  const timeIsUp = sleep(LOOK_AHEAD_MS, waiting.signal).catch(() => {})
  const held: Uint8Array[] = []
  let length = 0
  let pending = iterator.next()
  let result: IteratorResult<Uint8Array> | void
  // A failure is left in `pending`, to come after the chunks before it.
  while ((result = await Promise.race([pending, timeIsUp]).catch(() => {})) && !result.done) {
    length += result.value.length
    if (length > limit) break
    held.push(new Uint8Array(result.value))
    pending = iterator.next()
  }
  waiting.end()
  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    try {
      yield* held.splice(0)
      for (let next = await pending; !next.done; next = await iterator.next()) yield next.value
    } finally {
      await iterator.return?.()
    }
  }
  return { size: result?.done ? length : undefined, chunks: chunks() }
}
