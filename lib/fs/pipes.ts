import type { Stats } from 'node:fs'

const TYPE_BITS = 0o170000
const PIPE_TYPE = 0o010000

/** A pipe or a socket. On Windows, Node's `isFIFO` is always false, though the mode tells. */
export function isPipe(stats: Stats): boolean {
  return (stats.mode & TYPE_BITS) === PIPE_TYPE || stats.isSocket()
}

/** On macOS, the event loop never hears that the last writer of a pipe with a name has gone. */
export function hidesItsEnd(pipe: Stats): boolean {
  return process.platform === 'darwin' && pipe.isFIFO() && pipe.nlink > 0
}

/** Whether a socket can be made of a pipe's descriptor, so that the event loop watches it. Bun and Deno make none. */
export function canWatch(pipe: Stats): boolean {
  return !process.versions.bun && !process.versions.deno && !hidesItsEnd(pipe)
}
