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
import { toSeconds } from '../file-writer.js'
import {
  renameUnlessTaken,
  requireFreeName,
  systemError,
  TEMPORARY_PREFIX,
  temporaryName,
} from '../new-file.js'
import { type SystemPath, systemPath } from '../paths.js'
import { namesIn, type Pause, pauser } from './shared.js'
import { type DirectoryNode, type Node, OWNER_ACCESS, type StagedTree } from './staged-tree.js'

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
  async receive(tree: StagedTree): Promise<void> {
    if (this.exists()) {
      this.merged.set(tree.root, false)
      await this.merge(tree, tree.root, false)
      await this.merge(tree, tree.root, true)
    } else {
      for (const parent of this.missingParents) this.makeParent(parent)
      this.move(tree.onDisk(''), this.at(''), false)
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
      step()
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
    for (const [name, node] of directory.children) {
      await this.pause()
      const path = `${directory.path}/${name}`
      const old = lstatSync(this.at(path), { throwIfNoEntry: false })
      if (old?.isDirectory() && node.kind === 'directory') {
        if (isForReal) this.adopt(node, old)
        await this.merge(tree, node, isForReal)
        continue
      }
      if (old && !this.overwrite) requireFreeName(this.at(path))
      if (old?.isDirectory()) await this.requireEmpty(path, node)
      if (!isForReal) continue
      if (old) this.setAside(path)
      this.move(tree.onDisk(path), this.at(path), node.kind === 'file')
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

  private setAside(path: string): void {
    const aside = systemPath(`${this.folder}${sep}${this.replacedCount++}`)
    renameSync(this.at(path), aside)
    this.undoSteps.push(() => renameSync(aside, this.at(path)))
  }

  private move(from: SystemPath, to: SystemPath, isFile: boolean): void {
    renameUnlessTaken(from, to, isFile)
    this.undoSteps.push(() => renameSync(to, from))
  }

  private changeMode(path: string, from: number, to: number): void {
    if (from === to) return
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

function statIfAny(path: string): Stats | undefined {
  return statSync(systemPath(path), { throwIfNoEntry: false })
}

/** Node's own `rm` either blocks until it is done, or starts on all files at once. */
async function removeTree(path: string, pause: Pause): Promise<void> {
  await pause()
  const stats = lstatSync(systemPath(path))
  if (stats.isDirectory()) {
    for (const name of await namesIn(path)) await removeTree(`${path}/${name}`, pause)
    rmdirSync(systemPath(path))
  } else if (stats.size > MAX_QUICK_UNLINK) await unlink(systemPath(path))
  else unlinkSync(systemPath(path))
}
