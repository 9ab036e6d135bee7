import { constants, open, truncate } from 'node:fs/promises'
import { IndexReader } from '../seek/index-reader.js'
import { openSource } from '../seek/open-source.js'
import { fileSource } from './open-file.js'
import type { Target } from './target.js'

/** Writes to the end of an existing file, which must be empty or end as an .xz file does. */
export async function openAppending(
  path: string,
  signal: AbortSignal = new AbortController().signal,
): Promise<Target> {
  const handle = await open(path, constants.O_RDWR | constants.O_APPEND)
  try {
    const { size } = await handle.stat()
    // After anything else, no reader would find the new stream.
    if (size > 0) {
      const source = await openSource(fileSource(handle, size), {}, signal)
      await new IndexReader(source, Infinity, signal).readEnds()
    }
    return {
      handle,
      commit: (): Promise<void> => handle.close(),
      rollBack: (): Promise<void> => handle.close().finally((): Promise<void> => truncate(path, size)),
    }
  } catch (error) {
    await handle.close()
    throw error
  }
}
