import { type HttpOptions, refusal } from './http-address.js'
import { type HttpAnswer, TemporaryFailure } from './http-answer.js'
import { endedEarly, HAS_CHANGED, HttpFile } from './http-file.js'
import { Lifetime } from '../pump/waiting.js'

/** A file that is on its way. */
export interface Download {
  /** Its length, if the server has stated it. */
  size: number | undefined
  /** Its bytes, for one iteration. The connection is held until that ends or the signal fires. */
  chunks: AsyncIterable<Uint8Array>
}

/** Downloads a file in one plain request, and asks for the rest whenever the connection drops or falls silent. */
export async function download(
  url: string,
  options: HttpOptions,
  signal: AbortSignal | undefined,
): Promise<Download> {
  const file = new HttpFile(url, options)
  const lifetime = new Lifetime(signal)
  const transfer = new Transfer(file, lifetime.signal)
  let hasEnded = false

  function end(): IteratorReturnResult<undefined> {
    hasEnded = true
    lifetime.end()
    return { done: true, value: undefined }
  }

  /** Gives what `work` does. If that fails, it ends the download first. */
  async function orEnd<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      return await work
    } catch (error) {
      if (hasEnded) return undefined
      end()
      throw error
    }
  }

  // A generator would not do: it ignores `return` before its first `next`, and makes it wait for a pending one.
  const chunks: AsyncIterableIterator<Uint8Array> = {
    [Symbol.asyncIterator]: () => chunks,
    async next(): Promise<IteratorResult<Uint8Array>> {
      const value = await orEnd(transfer.next())
      return value ? { done: false, value } : end()
    },
    return: () => Promise.resolve(end()),
  }
  await orEnd(transfer.start())
  return { size: file.version!.size, chunks }
}

/** The bytes of a file in order, from as many answers as it takes. */
class Transfer {
  /** How many bytes have been handed out. */
  private position: number = 0
  private answer!: HttpAnswer
  /** Where in the file the answer's next byte lies. Before `position`, it repeats what has been handed out. */
  private answerPosition: number = 0
  /** Where the answer says that it ends. */
  private answerEnd: number | undefined
  /** Whether the answer holds only the first part of what was asked for. */
  private isPartial: boolean = false

  constructor(
    private readonly file: HttpFile,
    private readonly signal: AbortSignal,
  ) {}

  start(): Promise<void> {
    return this.file.request(undefined, this.signal, (answer) => this.admit(answer, 0))
  }

  /** The next bytes, or nothing at the end. One call at a time. */
  async next(): Promise<Uint8Array | undefined> {
    this.signal.throwIfAborted()
    try {
      const bytes = await this.readNew()
      if (bytes || !this.isPartial) return bytes
    } catch (failure) {
      if (!(failure instanceof TemporaryFailure)) throw failure
      const { size, validator } = this.file.version!
      if (this.position === size) return undefined
      // Nothing would show that a second answer is of the same file.
      if (this.position > 0 && size === undefined && !validator) throw failure.error
    }
    this.answer.close()
    return this.resume()
  }

  /** A request has succeeded once it brings a new byte. So each drop after some progress has all the retries. */
  private resume(): Promise<Uint8Array | undefined> {
    // The ranges of an encoded file count other bytes. A file of unknown size may have no byte left to ask for.
    const isSizeKnown = this.file.version!.size !== undefined
    const start = this.answer.encoding ? 0 : Math.max(0, this.position - (isSizeKnown ? 0 : 1))
    return this.file.request(start ? `bytes=${start}-` : undefined, this.signal, async (answer) => {
      this.admit(answer, start)
      const bytes = await this.readNew()
      if (!bytes && this.isPartial) throw endedEarly(this.position, this.file.version!.size!)
      return bytes
    })
  }

  /** Makes `answer` the one to read from, if it is the whole file or a range from `start`. */
  private admit(answer: HttpAnswer, start: number): void {
    const { file } = this
    // A proxy may turn 200 into 203.
    const isWhole = [200, 203].includes(answer.response.status)
    if (isWhole && this.position > 0 && !file.version!.validator) {
      throw refusal('broke off its answer, and ignores range requests')
    }
    const length = statedLength(answer)
    const [end, size] = isWhole ? [length, length] : file.requireRange(answer, start, Infinity)
    file.requireVersion(answer, size)
    this.answer = answer
    this.answerPosition = isWhole ? 0 : start
    this.answerEnd = isWhole ? file.version!.size : end
    this.isPartial = end !== size
  }

  /** The answer's next bytes that have not been handed out, or nothing at its end. */
  private async readNew(): Promise<Uint8Array | undefined> {
    const end = this.answerEnd
    for (let part; (part = await this.answer.read());) {
      const repeated = this.position - this.answerPosition
      this.answerPosition += part.length
      if (this.answerPosition > (end ?? Infinity)) throw refusal('sent more bytes than it stated')
      if (this.answerPosition > this.position) {
        this.position = this.answerPosition
        return part.subarray(repeated)
      }
    }
    if (end !== undefined && this.answerPosition < end) throw endedEarly(this.answerPosition, end)
    if (this.answerPosition < this.position) throw refusal(HAS_CHANGED)
    return undefined
  }
}

/** The `Content-Length`, if it counts the bytes that we get. A browser hides the encoding of another origin. */
function statedLength({ response: { headers, type }, encoding }: HttpAnswer): number | undefined {
  const length = headers.get('content-length') ?? ''
  const mayBeEncoded = encoding || (type === 'cors' && globalThis.location)
  return /^\d{1,15}$/.test(length) && !mayBeEncoded ? +length : undefined
}
