import type { PathLike } from 'node:fs'
import { constants, type FileHandle, open } from 'node:fs/promises'
import { XzError } from '../errors.js'
import { openXz, type XzFile } from '../seek/open-node.js'
import { resolveSettings } from '../seek/settings.js'
import type { XzByteSource, XzOpenFileOptions } from '../seek/types.js'
import { FILE_OPTION_NAMES } from '../seek/xz-file.js'
import { absolutePath } from './paths.js'

/** Opens the .xz file at `path` for random access. It stays open until `close()`. */
export async function openXzFile(path: PathLike, options: XzOpenFileOptions = {}): Promise<XzFile> {
  // Bad options are refused before the file is opened.
  resolveSettings(options, FILE_OPTION_NAMES)
  // Without this flag, opening a named pipe would wait for a writer. It means nothing to a regular file.
  const flags = constants.O_RDONLY | constants.O_NONBLOCK
  const handle = await open(typeof path === 'string' ? absolutePath(path) : path, flags)
  try {
    const stats = await handle.stat()
    // Reading a directory gives the system's own error.
    if (!stats.isFile() && !stats.isDirectory()) {
      throw new XzError('LZMA_SOURCE_ERROR', `Random access needs a regular file, and ${path} is not one`)
    }
    return await openXz({ ...fileSource(handle, stats.size), close: () => handle.close() }, options)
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
