// The target directory of an extraction, and the private folder that the tree is staged in. That folder is on the
// target's file system, so the finished tree gets into place by renames alone: one for a new target, and for an
// existing one, one for each name that it lacks. Every change is logged, so that it can be undone.
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  renameSync,
  rmdirSync,
  type Stats,
  statSync,
  unlinkSync,
  utimesSync,
} from 'node:fs'
import { unlink } from 'node:fs/promises'
import { dirname, sep } from 'node:path'
import { memberError } from '../../tar/member.js'
import { toSeconds } from '../file-writer.js'
import {
  renameUnlessTaken,
  requireFreeName,
  systemError,
  TEMPORARY_PREFIX,
  temporaryName,
} from '../new-file.js'
import { isWindows, retryWhileInUse, type SystemPath, systemPath } from '../system.js'
import { recheckLinks } from './links.js'
import { foldedKey } from './member-names.js'
import { namesIn, type Pause, pauser } from './shared.js'
import { type DirectoryNode, nameClash, type Node, OWNER_ACCESS, type StagedTree } from './staged-tree.js'

/** Freeing the space of a larger file could hold up the event loop. */
const MAX_QUICK_UNLINK = 4 << 20

export class Destination {
  /** Where the tree is to be staged. It does not exist yet. */
  readonly stagingPath: string
  /** Holds the staged tree, and what that replaces. */
  private readonly folder: string
  /** The directories above the target that are missing, from the top down. */
  private readonly missingParents: string[] = []
  private readonly undoSteps: (() => void)[] = []
  /** Directories that were there already. Those that are true get the archive's mode and time. */
  private readonly merged: Map<DirectoryNode, boolean> = new Map()
  private replacedCount: number = 0

  /** Makes the private folder: in the target if that exists, and else in the nearest directory above it that does. */
  constructor(
    readonly path: string,
    private readonly overwrite: boolean,
    private readonly pause: Pause,
  ) {
    let host = path
    let stats: Stats | undefined
    while (!(stats = statIfAny(host)) && dirname(host) !== host) {
      if (host !== path) this.missingParents.unshift(host)
      host = dirname(host)
    }
    if (!stats?.isDirectory()) throw systemError('ENOTDIR', host, 'is not a directory')
    this.folder = `${host}${sep}${temporaryName(TEMPORARY_PREFIX)}`
    this.stagingPath = `${this.folder}${sep}t`
    mkdirSync(systemPath(this.folder), OWNER_ACCESS)
  }

  /** The caller may name the target through a link. Below it, no link is followed. */
  exists(): boolean {
    return statIfAny(this.path) !== undefined
  }

  /** Moves `tree` into place, and sets the modes that would have been in the way. */
  async receive(tree: StagedTree, linksMustStayInside: boolean): Promise<void> {
    if (this.exists()) {
      this.merged.set(tree.root, false)
      await this.merge(tree, tree.root, false)
      await this.merge(tree, tree.root, true)
      if (linksMustStayInside) await recheckLinks(tree, this.path, this.pause)
    } else {
      for (const parent of this.missingParents) this.makeParent(parent)
      await this.move(tree.onDisk(''), this.at(''), false)
    }
    // Children come first, since a mode may forbid reaching them.
    for (const directory of [...tree.directories].reverse()) {
      const { path, wanted } = directory
      const isAdopted = this.merged.get(directory)
      if (!wanted || isAdopted === false) continue
      await this.pause()
      if (isAdopted) tree.setTime(this.at(path), wanted.mtime)
      if ((wanted.mode & OWNER_ACCESS) !== OWNER_ACCESS)
        this.changeMode(path, wanted.mode | OWNER_ACCESS, wanted.mode)
    }
  }

  /** Puts the target back as it was. If that fails, the private folder stays, as it may hold replaced files. */
  async undo(): Promise<void> {
    const pause = pauser()
    for (const step of this.undoSteps.reverse()) {
      await pause()
      await retryWhileInUse(step)
    }
    await this.removeFolder()
  }

  removeFolder(): Promise<void> {
    return removeTree(this.folder, pauser())
  }

  /** Makes an error of the system name the path that the caller knows. */
  reword(error: NodeJS.ErrnoException & { dest?: string }): void {
    for (const key of ['message', 'stack', 'path', 'dest'] as const) {
      const text = error[key]
      if (typeof text === 'string') error[key] = text.split(this.stagingPath).join(this.path)
    }
  }

  private at(path: string): SystemPath {
    return systemPath(this.path + path)
  }

  /** Runs twice: first only to find conflicts, so that the commonest failure changes nothing even for a moment. */
  private async merge(tree: StagedTree, directory: DirectoryNode, isForReal: boolean): Promise<void> {
    const spellings = new Spellings(this.path + directory.path)
    for (const [name, node] of directory.children) {
      await this.pause()
      const path = `${directory.path}/${name}`
      const old = lstatSync(this.at(path), { throwIfNoEntry: false })
      const oldName = old ? await spellings.of(name) : name
      if (oldName === undefined) {
        throw memberError('TAR_UNSAFE_ERROR', path.slice(1), 'has a name that stands for another file here')
      }
      // The directory may fold names where the private folder did not.
      if (oldName !== name && directory.children.has(oldName)) throw nameClash(path.slice(1))
      if (old?.isDirectory() && node.kind === 'directory') {
        if (isForReal) this.adopt(node, old)
        await this.merge(tree, node, isForReal)
        continue
      }
      if (old && !this.overwrite) requireFreeName(this.at(path))
      if (old?.isDirectory()) await this.requireEmpty(path, node)
      if (!isForReal) continue
      if (old) await this.setAside(`${directory.path}/${oldName}`)
      await this.move(tree.onDisk(path), this.at(path), node.kind === 'file')
    }
  }

  /** With `overwrite`, a directory of our own becomes as the archive has it. Any other keeps its mode. */
  private adopt(directory: DirectoryNode, old: Stats): void {
    const { path, wanted } = directory
    const isAdopted = this.overwrite && wanted !== undefined && old.uid === (process.geteuid?.() ?? old.uid)
    this.merged.set(directory, isAdopted)
    if (!isAdopted) return
    this.undoSteps.push(() => utimesSync(this.at(path), toSeconds(old.atimeMs), toSeconds(old.mtimeMs)))
    const keptBits = old.mode & 0o6000
    wanted.mode = (wanted.mode & 0o1777) | keptBits
    this.changeMode(path, old.mode & 0o7777, wanted.mode | OWNER_ACCESS)
  }

  private async requireEmpty(path: string, { kind }: Node): Promise<void> {
    if ((await namesIn(this.path + path)).length === 0) return
    throw systemError(
      'ENOTEMPTY',
      this.at(path),
      `is a directory that is not empty, where the archive has a ${kind}`,
    )
  }

  private async setAside(path: string): Promise<void> {
    const aside = systemPath(`${this.folder}${sep}${this.replacedCount++}`)
    await retryWhileInUse(() => renameSync(this.at(path), aside))
    this.undoSteps.push(() => renameSync(aside, this.at(path)))
  }

  private async move(from: SystemPath, to: SystemPath, isFile: boolean): Promise<void> {
    await renameUnlessTaken(from, to, isFile)
    this.undoSteps.push(() => renameSync(to, from))
  }

  private changeMode(path: string, from: number, to: number): void {
    // On Windows, a mode would protect nothing in a directory, and only keep it from being removed.
    if (from === to || isWindows()) return
    chmodSync(this.at(path), to)
    this.undoSteps.push(() => chmodSync(this.at(path), from))
  }

  /** Another call may need the same parent, and so make it first or fill it meanwhile. */
  private makeParent(path: string): void {
    if (statIfAny(path)) return
    mkdirSync(systemPath(path), { recursive: true })
    this.undoSteps.push(() => {
      try {
        rmdirSync(systemPath(path))
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOTEMPTY') throw error
      }
    })
  }
}

/** The names in a directory as they are stored. A file system may also find them by other spellings. */
class Spellings {
  private names: Set<string> = new Set()
  private byKey: Map<string, string> | undefined

  constructor(private readonly directory: string) {}

  /** The stored name of what `name` finds. There is none if it differs by more than case and form, as a short name does. */
  async of(name: string): Promise<string | undefined> {
    const known = this.find(name)
    if (known !== undefined) return known
    try {
      this.names = new Set(await namesIn(this.directory))
    } catch (error) {
      // A directory may be open to writing but not to reading.
      if ((error as NodeJS.ErrnoException).code === 'EACCES') return name
      throw error
    }
    this.byKey = undefined
    return this.find(name)
  }

  private find(name: string): string | undefined {
    if (this.names.has(name)) return name
    this.byKey ??= new Map(Array.from(this.names, (stored) => [foldedKey(stored), stored]))
    return this.byKey.get(foldedKey(name))
  }
}

function statIfAny(path: string): Stats | undefined {
  return statSync(systemPath(path), { throwIfNoEntry: false })
}

/** Node's own `rm` either blocks until it is done, or starts on all files at once. */
async function removeTree(path: string, pause: Pause): Promise<void> {
  await pause()
  const stats = lstatSync(systemPath(path))
  if (stats.isDirectory()) {
    for (const name of await namesIn(path)) await removeTree(`${path}/${name}`, pause)
    await retryWhileInUse(() => rmdirSync(systemPath(path)))
  } else await retryWhileInUse(() => (stats.size > MAX_QUICK_UNLINK ? unlink : unlinkSync)(systemPath(path)))
}
