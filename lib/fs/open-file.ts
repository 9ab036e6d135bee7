import type { BigIntStats, PathLike } from 'node:fs'
import { constants, type FileHandle, open } from 'node:fs/promises'
import { XzError } from '../errors.js'
import { openWithSettings, type XzFile } from '../seek/open-node.js'
import { resolveFileOptions } from '../seek/settings.js'
import type { XzByteSource, XzOpenFileOptions } from '../seek/types.js'
import { refuseCallback } from '../validate.js'
import { absolutePath } from './paths.js'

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
