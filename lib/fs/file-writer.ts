// Synchronous writing to an open file, for the command and for tar. A hole is a range of a file that reads as zeros
// and takes no room on the disk.
import { ftruncateSync, writeSync } from 'node:fs'

/** Fills a new file from its start, with data and holes. */
export class FileWriter {
  private length: number = 0
  private endsInHole: boolean = false

  constructor(readonly fd: number) {}

  write(bytes: Uint8Array): void {
    writeAll(this.fd, bytes, this.length)
    this.length += bytes.length
    this.endsInHole &&= bytes.length === 0
  }

  /** Adds a hole. */
  skip(length: number): void {
    this.length += length
    this.endsInHole = true
  }

  /** A hole at the end needs the length to be set. That changes the file's times, so set those afterwards. */
  end(): void {
    if (this.endsInHole) ftruncateSync(this.fd, this.length)
  }
}

/** Writes all of `bytes`, at `position` or else where the descriptor stands. */
export function writeAll(fd: number, bytes: Uint8Array, position?: number): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done, bytes.length - done, position === undefined ? null : position + done)
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error
      // Whoever shares the pipe has made it non-blocking, and Node cannot wait for room in it. Sleep 1 ms.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1)
    }
  }
}

/**
 * A time for `utimes`. Most are whole seconds. The others are strings because Node reads a negative number, a time before 1970, as "now".
 * Node cuts times down to whole microseconds, so a quarter of one is added lest a rounding error lose one.
 */
export function toSeconds(milliseconds: number): string | number {
  if (milliseconds >= 0 && milliseconds % 1000 === 0) return milliseconds / 1000
  return String((milliseconds + Math.sign(milliseconds) * 0.00025) / 1000)
}
