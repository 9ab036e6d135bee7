// Windows refuses to rename or remove a file that another program has open. Virus scanners and indexers open every
// new file for a moment.

/** The pauses between attempts double from the first to the last, and add up to about 2.5 seconds. */
const FIRST_PAUSE_MS = 10
const LAST_PAUSE_MS = 1280
/** A directory is not empty while a removed file in it is still open. */
const IN_USE = ['EPERM', 'EBUSY', 'EACCES', 'ENOTEMPTY']

export const isWindows = (): boolean => process.platform === 'win32'

/** Runs `change`, which renames or removes something. On Windows, it tries again while that seems to be in use. */
export async function retryWhileInUse(change: () => void | Promise<void>): Promise<void> {
  for (let pause = FIRST_PAUSE_MS; ; pause *= 2) {
    try {
      return await change()
    } catch (error) {
      const isInUse = isWindows() && IN_USE.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '')
      if (!isInUse || pause > LAST_PAUSE_MS) throw error
    }
    await new Promise((resolve) => setTimeout(resolve, pause))
  }
}
