import { closeSync, readSync, type Stats } from 'node:fs'
import type { Readable } from 'node:stream'
import { isTerminal } from '../process/descriptors.js'

const READ_SIZE = 256 << 10

type Chunk = Buffer | undefined

/** The bytes of a descriptor, with a look ahead. It closes the descriptor, unless that is standard input. */
export class Reader {
  readonly isFile: boolean
  /** The length, if it is known. That of a regular file is only a forecast. */
  size: number | undefined
  /** For what can keep a read waiting. A blocked read would stop timers, and could not be given up. */
  private readonly stream?: Readable
  private readonly chunks?: AsyncIterator<Buffer>
  private readonly ahead: Buffer[] = []
  private aheadLength: number = 0
  private pendingRead?: Promise<void>
  private hasEnded: boolean = false

  constructor(
    private readonly fd: number,
    stats: Stats,
  ) {
    this.isFile = stats.isFile()
    this.size = this.isFile ? stats.size : undefined
    const isPipe = stats.isFIFO() || stats.isSocket()
    // Bun and Deno cannot make a socket of a descriptor.
    const canWatch = isPipe && !process.versions.bun && !process.versions.deno
    if (fd === 0 && (isPipe || isTerminal(0))) this.stream = process.stdin
    else if (canWatch)
      this.stream = new (process.getBuiltinModule('node:net').Socket)({ fd, writable: false })
    // `-` may be given twice.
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
    const timeout = new Promise<'late'>(
      (resolve): void => void (timer = setTimeout(resolve, milliseconds, 'late')),
    )
    try {
      while (this.aheadLength <= length && !this.hasEnded) {
        if ((await Promise.race([this.readAhead(), timeout])) === 'late') return
      }
      if (this.hasEnded) this.size = this.aheadLength
    } finally {
      clearTimeout(timer)
    }
  }

  close(): void {
    this.hasEnded = true
    if (this.stream) this.stream.destroy()
    else if (this.fd !== 0) closeSync(this.fd)
  }

  private readAhead(): Promise<void> {
    return (this.pendingRead ??= this.nextChunk().then((chunk: Chunk): void => {
      this.pendingRead = undefined
      if (!chunk) return void (this.hasEnded = true)
      this.ahead.push(chunk)
      this.aheadLength += chunk.length
    }))
  }

  private async nextChunk(): Promise<Chunk> {
    if (this.chunks) return (await this.chunks.next()).value as Chunk
    const buffer = Buffer.allocUnsafe(READ_SIZE)
    const length = readSync(this.fd, buffer)
    return length > 0 ? buffer.subarray(0, length) : undefined
  }
}
