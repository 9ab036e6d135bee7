// What the command needs beyond fs/reader.ts: standard input, a look at the first bytes, and blocking reads of files,
// which are faster and hold up nobody here.
import { closeSync, readFileSync, readSync, type Stats } from 'node:fs'
import {
  canWatch,
  CHUNK_SIZE,
  hidesItsEnd,
  isPipe,
  measureIfShort,
  type Reader,
  readInBackground,
  readStream,
  watchPipe,
} from '../../fs/reader.js'
import { isTerminal } from '../process.js'

/** Up to this much input is never worth the time that workers take to start. */
export const SMALL_INPUT = 256 << 10

/** The bytes of one input. It closes the descriptor, unless that is standard input. */
export class InputReader {
  readonly isFile: boolean
  /** The length, if it is known. A regular file may still grow or shrink. */
  size: number | undefined
  /** Reads a pipe or a terminal, where a blocking read would stop the timers. */
  private readonly reader: Reader | undefined
  private readonly isWatched: boolean
  private chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>
  /** What `peek` has taken from `chunks`. */
  private readonly ahead: Uint8Array[] = []
  /** While the descriptor's offset is held: where it stands, and how many bytes past it have been read. */
  private held?: { offset: number; length: number }

  constructor(
    private readonly fd: number,
    stats: Stats,
  ) {
    this.isFile = stats.isFile()
    this.size = this.isFile ? stats.size : undefined
    if (fd === 0) this.isWatched = isPipe(stats) ? !hidesItsEnd(stats) : isTerminal(0)
    else this.isWatched = isPipe(stats) && canWatch(stats)
    if (this.isWatched) this.reader = fd === 0 ? readStdin() : watchPipe(fd)
    else if (isPipe(stats)) this.reader = readInBackground(fd, false)
    this.chunks = this.reader?.chunks[Symbol.asyncIterator]() ?? this.readBlocking()
  }

  /** Leaving the loop early leaves the input open. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array, void> {
    yield* this.ahead.splice(0)
    for (let next; !(next = await this.chunks.next()).done;) yield next.value
  }

  /** The first `length` bytes, or all if there are fewer. They stay to be read. */
  async peek(length: number): Promise<Buffer> {
    let found = this.ahead.reduce((sum, chunk) => sum + chunk.length, 0)
    for (let next; found < length && !(next = await this.chunks.next()).done; found += next.value.length) {
      this.ahead.push(next.value)
    }
    return Buffer.concat(this.ahead, Math.min(length, found))
  }

  /** Finds the `size` of a pipe that ends soon and within `SMALL_INPUT` bytes. Call it before any read. */
  async measure(): Promise<void> {
    if (!this.isWatched) return
    const { size, chunks } = await measureIfShort(
      { size: undefined, chunks: this.reader!.chunks },
      SMALL_INPUT,
    )
    this.size = size
    this.chunks = chunks[Symbol.asyncIterator]()
  }

  /**
   * If this is a file on standard input, reads from now on leave its offset alone, so that the next command can
   * get what this one does not use. Node cannot seek back. Call it before the first read.
   */
  holdOffset(): void {
    const offset = this.fd === 0 && this.isFile ? offsetOfStdin() : undefined
    if (offset !== undefined) this.held = { offset, length: 0 }
  }

  /** Moves a held offset forward by `used` bytes, or by all that was read. Only reading them again can do that. */
  releaseOffset(used?: number): void {
    if (!this.held) return
    let left = used ?? this.held.length
    this.held = undefined
    const scrap = Buffer.allocUnsafe(CHUNK_SIZE)
    while (left > 0) left -= readSync(this.fd, scrap, 0, Math.min(left, CHUNK_SIZE), null) || left
  }

  close(): void {
    this.releaseOffset()
    // Node keeps the descriptor of `process.stdin` open.
    if (this.fd === 0 && !this.isWatched) return
    if (this.reader) void this.reader.close()
    else closeSync(this.fd)
  }

  private *readBlocking(): Generator<Buffer, void> {
    for (;;) {
      const buffer = Buffer.allocUnsafe(CHUNK_SIZE)
      const { held } = this
      const length = readSync(this.fd, buffer, 0, CHUNK_SIZE, held ? held.offset + held.length : null)
      if (length === 0) return
      if (held) held.length += length
      yield buffer.subarray(0, length)
    }
  }
}

/** If `-` is given twice, the first has used up standard input. */
function readStdin(): Reader {
  const { Readable } = process.getBuiltinModule('node:stream')
  return readStream(process.stdin.destroyed ? Readable.from([]) : process.stdin)
}

/** Node has no call for this, and only Linux tells it in another way. */
function offsetOfStdin(): number | undefined {
  // Deno would ask the user for permission to read the file.
  if (process.platform !== 'linux' || process.versions.deno) return undefined
  try {
    return Number(/^pos:\s*(\d+)/.exec(readFileSync('/proc/self/fdinfo/0', 'latin1'))![1])
  } catch {
    return undefined
  }
}
