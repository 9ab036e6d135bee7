import type { BigIntStats } from 'node:fs'
import { constants, type FileHandle, open, stat } from 'node:fs/promises'
import { optionsError } from '../errors.js'
import { openSource } from '../seek/compressed-file.js'
import { IndexReader } from '../seek/index-reader.js'
import {
  ifMissing,
  modeForAnyGroup,
  NewFile,
  requireFreeName,
  syncFile,
  TEMPORARY_PREFIX,
} from './new-file.js'
import { fileSource } from './open-file.js'
import { type FileIdentity, isSameFile, isWindows } from './system.js'

/** What to do about a target that exists. */
export type IfExists = 'refuse' | 'overwrite' | 'append'

/** The file or directory that the output is made from. The output takes its permissions. */
export type Origin = FileIdentity & Pick<BigIntStats, 'gid'>

/** Where the output goes. */
export interface Target {
  /** The path of the file until it is complete. */
  readonly writtenPath: string
  write(chunk: Uint8Array): Promise<void>
}

/** It ends with a `commit` that succeeds, or else with `rollBack`. */
interface OpenTarget extends Target {
  /** Puts the output on the disk, and then makes it final unless the signal has fired. */
  commit(): Promise<void>
  rollBack(): Promise<void>
}

/** Lets `fill` write the file `path`, which changes as a whole or not at all. No write may outlast `fill`. */
export async function writeTarget(
  path: string,
  source: Origin,
  ifExists: IfExists,
  signal: AbortSignal,
  fill: (target: Target) => Promise<void>,
): Promise<void> {
  const target = await openTarget(path, source, ifExists, signal)
  await allOrNothing(
    `Writing '${path}'`,
    async () => {
      await fill(target)
      await target.commit()
    },
    target.rollBack,
  )
}

/** Runs `work`, and `undo` if that fails. If both fail, the error has both. */
export async function allOrNothing(
  subject: string,
  work: () => Promise<void>,
  undo: () => Promise<void>,
): Promise<void> {
  try {
    await work()
  } catch (error) {
    await undo().catch((cause: unknown) => {
      throw new AggregateError([error, cause], `${subject} failed, and so did undoing that`)
    })
    throw error
  }
}

async function openTarget(
  path: string,
  source: Origin,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<OpenTarget> {
  const old = await stat(path, { bigint: true }).catch(ifMissing)
  if (isSameFile(old, source)) throw optionsError(`The source and the target '${path}' are the same file`)
  // A rename would put a plain file in the place of a device or a pipe.
  if (old && !old.isFile()) throw optionsError(`The target '${path}' is not a regular file`)
  if (old && ifExists === 'append') return openAppending(path, signal)
  if (ifExists !== 'overwrite') requireFreeName(path)
  const create = (mode?: number): Promise<NewFile> =>
    NewFile.create(path, { temporaryPrefix: TEMPORARY_PREFIX, overwrite: ifExists === 'overwrite' }, mode)
  const file = await (old ? createWithAccess(create, old.mode, old.gid) : createAsCopy(create, source))
  return {
    writtenPath: String(file.writtenPath),
    write: (chunk) => file.handle.writeFile(chunk),
    commit: () => file.commit(true, signal),
    rollBack: () => file.discard(),
  }
}

type Create = (mode?: number) => Promise<NewFile>

async function createWithAccess(create: Create, mode: bigint, gid: bigint): Promise<NewFile> {
  const file = await create()
  await file.setAccess(Number(mode), Number(gid))
  return file
}

/** As with cp, the file gets the permissions of `source` less the umask, so that private data stays private. */
async function createAsCopy(create: Create, source: Origin): Promise<NewFile> {
  const wanted = (Number(source.mode) & 0o777) | 0o200
  const file = await create(wanted)
  const { mode, gid } = file.stats
  if (gid === source.gid || (Number(mode) & 0o077 & ~modeForAnyGroup(wanted)) === 0) return file
  // Its mode is too wide, and others may have opened it already. Replace it, now that it has shown the umask.
  await file.discard()
  return createWithAccess(create, mode, source.gid)
}

/** Writes to the end of an existing file, which must be empty or end as an .xz file does. */
async function openAppending(path: string, signal: AbortSignal): Promise<OpenTarget> {
  // Windows cannot cut back a file that was opened for appending.
  const handle = await open(path, constants.O_RDWR | (isWindows() ? 0 : constants.O_APPEND))
  try {
    const { size } = await handle.stat()
    // Verify that the file ends in an .xz stream. After any other data, no reader would find the new one.
    if (size > 0) {
      const source = await openSource(fileSource(handle, size), {}, signal)
      await new IndexReader(source, Infinity, signal).readEnds()
    }
    let end = size
    return {
      writtenPath: path,
      async write(chunk: Uint8Array): Promise<void> {
        await writeAt(handle, chunk, end)
        end += chunk.length
      },
      async commit(): Promise<void> {
        await syncFile(handle)
        signal.throwIfAborted()
        await handle.close()
      },
      // By the handle, as the name may have come to mean another file.
      rollBack: () => handle.truncate(size).finally(() => handle.close()),
    }
  } catch (error) {
    await handle.close()
    throw error
  }
}

/** Writes all of `bytes` at `position`. */
export async function writeAt(handle: FileHandle, bytes: Uint8Array, position: number): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    done += (await handle.write(bytes, done, bytes.length - done, position + done)).bytesWritten
  }
}
