import type { BigIntStats } from 'node:fs'
import { constants, type FileHandle, open } from 'node:fs/promises'
import { XzError } from '../../errors.js'
import { timeSlicer } from '../../pump/time-slicer.js'
import { takeTurn } from '../../pump/waiting.js'
import { Buffers } from '../../stage.js'
import type { XzProgress } from '../../streams/options.js'
import { syncFile } from '../new-file.js'
import { openRegularFile } from '../open-file.js'
import { isSameFile, type SystemPath } from '../system.js'
import { CHUNK_SIZE } from '../reader.js'
import { writeAt } from '../target-file.js'

/** The file under repair. It is opened for writing only at the first change, so a whole file may be read-only. */
export class CutFile {
  size: number
  private writer: FileHandle | undefined
  private furthestRead: number = 0

  private constructor(
    private readonly path: SystemPath,
    private readonly reader: FileHandle,
    private readonly stats: BigIntStats,
    readonly signal: AbortSignal,
    private readonly onProgress: ((progress: XzProgress) => void) | undefined,
  ) {
    this.size = Number(stats.size)
  }

  static async open(
    path: SystemPath,
    signal: AbortSignal,
    onProgress?: (progress: XzProgress) => void,
  ): Promise<CutFile> {
    const { handle, stats } = await openRegularFile(path, 'Repairing')
    return new CutFile(path, handle, stats, signal, onProgress)
  }

  async read(start: number, end: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(end - start)
    for (let done = 0; done < bytes.length;) {
      const { bytesRead } = await this.reader.read(bytes, done, bytes.length - done, start + done)
      if (bytesRead === 0) throw this.changed()
      done += bytesRead
    }
    return bytes
  }

  /** The length without the zeros at the end. */
  async lengthBeforeZeros(): Promise<number> {
    for (let end = this.size; end > 0; end -= CHUNK_SIZE) {
      this.signal.throwIfAborted()
      const start = Math.max(0, end - CHUNK_SIZE)
      const bytes = await this.read(start, end)
      for (let length = bytes.length; length > 0; length--) if (bytes[length - 1] !== 0) return start + length
    }
    return 0
  }

  /**
   * Runs `step` on the bytes `[start, end)` until it has used them up and has no more output. Each step gets an empty
   * output, and the position in the file at which `io.input` starts.
   */
  async decode(start: number, end: number, step: (io: Buffers, inputBase: number) => void): Promise<void> {
    const slicer = timeSlicer(this.signal)
    const io = new Buffers()
    const output = new Uint8Array(CHUNK_SIZE)
    let wasPaused: boolean
    io.shouldPause = () => (wasPaused ||= slicer.isOver())
    let bytesWritten = 0
    for (let base = start; base < end; base += CHUNK_SIZE) {
      io.setInput(await this.read(base, Math.min(end, base + CHUNK_SIZE)))
      do {
        await takeTurn(slicer, this.signal)
        wasPaused = false
        io.setOutput(output)
        step(io, base)
        bytesWritten += io.outPos
        this.report({ bytesRead: base + io.inPos, bytesWritten })
      } while (io.inputLeft > 0 || io.outPos > 0 || wasPaused)
    }
  }

  /** Each change is on the disk before the next is made, so that a power cut cannot reorder them. */
  async write(offset: number, bytes: Uint8Array): Promise<void> {
    const writer = await this.openWriter()
    await writeAt(writer, bytes, offset)
    this.size = Math.max(this.size, offset + bytes.length)
    await syncFile(writer)
  }

  async truncate(size: number): Promise<void> {
    if (size === this.size) return
    const writer = await this.openWriter()
    await writer.truncate(size)
    this.size = size
    await syncFile(writer)
  }

  async close(): Promise<void> {
    await Promise.all([this.reader.close(), this.writer?.close()])
  }

  private async openWriter(): Promise<FileHandle> {
    if (this.writer) return this.writer
    this.signal.throwIfAborted()
    this.writer = await open(this.path, constants.O_RDWR | constants.O_NONBLOCK)
    const stats = await this.writer.stat({ bigint: true })
    if (!isSameFile(stats, this.stats) || stats.size !== this.stats.size) throw this.changed()
    return this.writer
  }

  /** Parts that are read a second time do not count. */
  private report(progress: XzProgress): void {
    if (progress.bytesRead <= this.furthestRead) return
    this.furthestRead = progress.bytesRead
    this.onProgress?.(progress)
  }

  private changed(): XzError {
    return new XzError('LZMA_SOURCE_ERROR', 'The file changed during the repair; stop its writer first')
  }
}
