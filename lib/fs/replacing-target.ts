import { randomBytes } from 'node:crypto'
import { link, lstat, open, rename, rm } from 'node:fs/promises'
import { dirname, sep } from 'node:path'
import { existsError, ifMissing, type Target } from './target.js'

/** Writes to a temporary file beside `path`, which gets that name only when it is complete. */
export async function openReplacing(path: string, mode: number, overwrite: boolean): Promise<Target> {
  // Not made from the target's name, which may be as long as names can be.
  const temporary = `${dirname(path)}${sep}.xz-streams-${randomBytes(8).toString('hex')}.tmp`
  const handle = await open(temporary, 'wx', mode)
  return {
    handle,
    async commit(): Promise<void> {
      await handle.close()
      await (overwrite ? rename(temporary, path) : renameUnlessTaken(temporary, path))
    },
    async rollBack(): Promise<void> {
      await handle.close().finally((): Promise<void> => rm(temporary, { force: true }))
    },
  }
}

/** Unlike `rename`, `link` fails if another process has made the target meanwhile. */
async function renameUnlessTaken(from: string, to: string): Promise<void> {
  try {
    await link(from, to)
  } catch {
    if (await lstat(to).catch(ifMissing)) throw existsError(to)
    // The file system has no hard links.
    return rename(from, to)
  }
  await rm(from)
}
