// Opens files for reading: any kind to read from start to end, and a regular one to read at any place.
import { type BigIntStats, closeSync, fstatSync, open as openDescriptor, type PathLike } from 'node:fs'
import { constants, type FileHandle, open, stat } from 'node:fs/promises'
import { promisify } from 'node:util'
import { XzError } from '../errors.js'
import { openWithSettings, type XzFile } from '../seek/open-node.js'
import { resolveFileOptions } from '../seek/settings.js'
import type { XzByteSource, XzOpenFileOptions } from '../seek/types.js'
import { abortable } from '../pump/waiting.js'
import { refuseCallback } from '../validate.js'
import { canWatch, type Reader, readInBackground, watchPipe } from './reader.js'
import { absolutePath, isWindows } from './system.js'

/** Opens the .xz file at `path` for random access. It stays open until `close()`. */
export function openXzFile(path: PathLike, options?: XzOpenFileOptions): Promise<XzFile>
export async function openXzFile(
  path: PathLike,
  options: XzOpenFileOptions = {},
  callback?: unknown,
): Promise<XzFile> {
  refuseCallback(callback)
  const settings = resolveFileOptions(options)
  const { handle, stats } = await openRegularFile(
    typeof path === 'string' ? absolutePath(path) : path,
    'Random access',
  )
  try {
    return await openWithSettings(
      { ...fileSource(handle, Number(stats.size)), close: () => handle.close() },
      settings,
    )
  } catch (error) {
    await handle.close()
    throw error
  }
}

/** @internal Opens a file for reading. `purpose` is for the error if it is a device or a pipe. */
export async function openRegularFile(
  path: PathLike,
  purpose: string,
): Promise<{ handle: FileHandle; stats: BigIntStats }> {
  // Without this flag, opening a named pipe would wait for a writer. It means nothing to a regular file.
  const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK)
  try {
    const stats = await handle.stat({ bigint: true })
    // Reading a directory gives the system's own error.
    if (stats.isFile() || stats.isDirectory()) return { handle, stats }
    throw new XzError('LZMA_SOURCE_ERROR', `${purpose} needs a regular file, and ${path} is not one`)
  } catch (error) {
    await handle.close()
    throw error
  }
}

/** @internal */
export function fileSource(handle: FileHandle, size: number): XzByteSource {
  return {
    size,
    async read(offset: number, length: number): Promise<Uint8Array> {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset)
      return buffer.subarray(0, bytesRead)
    },
  }
}

/** @internal A file that is open to be read from start to end. */
export interface SourceFile extends Reader {
  readonly fd: number
  readonly stats: BigIntStats
}

/** @internal Opens any kind of file. A named pipe is opened without waiting for a writer, as no abort could end that. */
export async function openSourceFile(path: string, signal: AbortSignal): Promise<SourceFile> {
  // On Windows, a `stat` of a pipe uses up a connection to it.
  const byName = isWindows() ? undefined : await stat(path).catch(() => undefined)
  const isPipe = byName?.isFIFO() && canWatch(byName)
  const opening = promisify(openDescriptor)(path, constants.O_RDONLY | (isPipe ? constants.O_NONBLOCK : 0))
  const fd = await abortable(opening, signal).catch((error: unknown) => {
    // A device may keep the call waiting all the same.
    opening.then(closeSync).catch(() => {})
    throw error
  })
  try {
    const stats = fstatSync(fd, { bigint: true })
    const reader = isPipe ? watchPipe(fd) : readInBackground(fd, stats.isFile() || stats.isDirectory())
    return { fd, stats, ...reader }
  } catch (error) {
    closeSync(fd)
    throw error
  }
}
