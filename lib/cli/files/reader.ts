import { closeSync, read, readFileSync, readSync, type Stats } from 'node:fs'
import type { Readable } from 'node:stream'
import { canWatch, hidesItsEnd, isPipe } from '../../fs/pipes.js'
import { isTerminal } from '../process/descriptors.js'

const READ_SIZE = 256 << 10

type Chunk = Buffer | undefined

/** The bytes of a descriptor, with a way to look ahead. It closes the descriptor, unless that is standard input. */
export class Reader {
  readonly isFile: boolean
  /** The length, if it is known. A regular file may still grow or shrink. */
  size: number | undefined
  /** Reads a pipe or a terminal. A plain read would block, which stops timers and cannot be given up. */
  private readonly stream?: Readable
  private readonly chunks?: AsyncIterator<Buffer>
  private readonly isPipe: boolean
  private readonly ahead: Buffer[] = []
  private aheadLength: number = 0
  private pendingRead?: Promise<void>
  private hasEnded: boolean = false
  /** While the descriptor's offset is held: where it stands, and how many bytes past it have been read. */
  private held?: { offset: number; length: number }

  constructor(
    private readonly fd: number,
    stats: Stats,
  ) {
    this.isFile = stats.isFile()
    this.size = this.isFile ? stats.size : undefined
    this.isPipe = isPipe(stats)
    if (fd === 0 && (this.isPipe ? !hidesItsEnd(stats) : isTerminal(0))) this.stream = process.stdin
    else if (this.isPipe && canWatch(stats))
      this.stream = new (process.getBuiltinModule('node:net').Socket)({ fd, writable: false })
    // If `-` is given twice, the first has used up standard input.
    this.hasEnded = this.stream?.destroyed ?? false
    this.chunks = this.stream?.[Symbol.asyncIterator]()
  }

  /** The next chunk, or `undefined` at the end. */
  async read(): Promise<Chunk> {
    if (this.ahead.length === 0 && !this.hasEnded) await this.readAhead()
    const chunk = this.ahead.shift()
    this.aheadLength -= chunk?.length ?? 0
    return chunk
  }

  /** The first `length` bytes, or all if there are fewer. They stay to be read. */
  async peek(length: number): Promise<Buffer> {
    while (this.aheadLength < length && !this.hasEnded) await this.readAhead()
    return Buffer.concat(this.ahead, Math.min(length, this.aheadLength))
  }

  /** Finds the `size` of a pipe, if that ends within `length` bytes and `milliseconds`. Call it before `read`. */
  async measure(length: number, milliseconds: number): Promise<void> {
    if (!this.stream) return
    let timer: NodeJS.Timeout | undefined
    const timeout = new Promise<'late'>((resolve) => void (timer = setTimeout(resolve, milliseconds, 'late')))
    try {
      while (this.aheadLength <= length && !this.hasEnded) {
        if ((await Promise.race([this.readAhead(), timeout])) === 'late') return
      }
      if (this.hasEnded) this.size = this.aheadLength
    } finally {
      clearTimeout(timer)
    }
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
    const scrap = Buffer.allocUnsafe(READ_SIZE)
    while (left > 0) left -= readSync(this.fd, scrap, 0, Math.min(left, READ_SIZE), null) || left
  }

  close(): void {
    this.releaseOffset()
    this.hasEnded = true
    if (this.stream) this.stream.destroy()
    else if (this.fd === 0) return
    // The number of the descriptor must not go to another file while a read may still use it.
    else if (this.pendingRead) this.pendingRead.finally(() => closeSync(this.fd)).catch(() => {})
    else closeSync(this.fd)
  }

  private readAhead(): Promise<void> {
    return (this.pendingRead ??= this.nextChunk().then((chunk) => {
      this.pendingRead = undefined
      if (!chunk) return void (this.hasEnded = true)
      this.ahead.push(chunk)
      this.aheadLength += chunk.length
    }))
  }

  private async nextChunk(): Promise<Chunk> {
    if (this.chunks) return (await this.chunks.next()).value as Chunk
    const buffer = Buffer.allocUnsafe(READ_SIZE)
    const { held } = this
    const length = this.isPipe
      ? await readInBackground(this.fd, buffer)
      : readSync(this.fd, buffer, 0, READ_SIZE, held ? held.offset + held.length : null)
    if (held) held.length += length
    return length > 0 ? buffer.subarray(0, length) : undefined
  }
}

/** For a pipe that the event loop cannot watch. Timers run meanwhile, but the read cannot be given up. */
function readInBackground(fd: number, buffer: Buffer): Promise<number> {
  return new Promise((resolve, reject) => {
    read(fd, buffer, 0, buffer.length, null, (error, length) => (error ? reject(error) : resolve(length)))
  })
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
