import type { FileHandle } from 'node:fs/promises'

/** A file that is being written. It ends with a `commit` that succeeds, or else with `rollBack`. */
export interface Target {
  readonly handle: FileHandle
  commit(): Promise<void>
  rollBack(): Promise<void>
}

/** For `catch`: turns the error for a missing file into `undefined`. */
export function ifMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error
}

/** An error like the system's own, for an existing file. */
export function existsError(path: string): NodeJS.ErrnoException {
  const error = new Error(`EEXIST: '${path}' already exists; pass overwrite: true to replace it`)
  return Object.assign(error, { code: 'EEXIST', path })
}
