// A hole is a range of a file that reads as zeros and takes no room on the disk.
import { fstatSync, ftruncateSync } from 'node:fs'
import { isWindows } from '../../fs/system.js'
import { STDOUT_NAME, writeStdout } from '../process.js'

/** Output is tested for zeros in steps of this size, as in xz, so the holes fall in the same places. */
const MIN_HOLE_SIZE = 8 << 10
/** A longer run of zeros is passed on in parts, so that no step takes long. A multiple of the least size. */
const MAX_HOLE_SIZE = 1 << 20
const ZEROS = Buffer.alloc(MIN_HOLE_SIZE)

/** Takes the output of one file. */
export interface Writer {
  write(chunk: Buffer): void
  /** Writes what was held back. */
  end?(): void
}

/** A file that can be lengthened by a hole. */
export interface SparseFile extends Writer {
  skip(length: number): void
}

/** Passes output on to `file`, with its runs of zeros as holes. */
export class HoleFinder implements Writer {
  private position: number = 0
  /** How many zeros before `position` have not been passed on. */
  private heldZeros: number = 0

  constructor(private readonly file: SparseFile) {}

  write(chunk: Buffer): void {
    let dataStart = 0
    for (let start = 0, end; start < chunk.length; start = end) {
      end = Math.min(chunk.length, start + MIN_HOLE_SIZE - (this.position % MIN_HOLE_SIZE))
      this.position += end - start
      if (chunk.compare(ZEROS, 0, end - start, start, end) !== 0) continue
      this.writeData(chunk.subarray(dataStart, start))
      dataStart = end
      this.heldZeros += end - start
      if (this.position % MAX_HOLE_SIZE === 0) this.end()
    }
    this.writeData(chunk.subarray(dataStart))
  }

  end(): void {
    const length = this.heldZeros
    this.heldZeros = 0
    if (length >= MIN_HOLE_SIZE) this.file.skip(length)
    else this.file.write(ZEROS.subarray(0, length))
  }

  private writeData(data: Buffer): void {
    if (data.length === 0) return
    this.end()
    this.file.write(data)
  }
}

/** Standard output, with holes if they are wanted and it is a regular file. */
export function stdoutWriter(wantsHoles: boolean): Writer {
  const canHaveHoles = wantsHoles && !isWindows() && fstatSync(1).isFile()
  return canHaveHoles ? new HoleFinder(new SparseStdout()) : { write: writeStdout }
}

/**
 * The next command may write to the same descriptor, so its offset must end up after our output. Node cannot
 * seek, and only a write moves the offset. So the zeros are written, cut off, and put back as a hole.
 */
class SparseStdout implements SparseFile {
  private zeros?: Buffer
  private mayCut: boolean = true

  write(chunk: Buffer): void {
    writeStdout(chunk)
  }

  skip(length: number): void {
    const start = fstatSync(1).size
    writeStdout((this.zeros ??= Buffer.alloc(MAX_HOLE_SIZE)).subarray(0, length))
    // Any other size means that we write in the middle of the file, or that someone else writes to it too.
    this.mayCut &&= fstatSync(1).size === start + length && tryToCut(start)
    try {
      if (this.mayCut) ftruncateSync(1, start + length)
    } catch (error) {
      throw Object.assign(error as Error, { path: STDOUT_NAME })
    }
  }
}

/** A file that may only be appended to refuses this, and keeps its zeros. */
function tryToCut(size: number): boolean {
  try {
    ftruncateSync(1, size)
    return true
  } catch {
    return false
  }
}
