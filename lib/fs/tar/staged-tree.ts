// Members are first written into a new private folder. No symbolic link exists there until all else is written, and
// every name is made with a call that fails if it is taken. So no write can leave the folder, whatever the archive
// holds. A tree in memory mirrors the folder, which spares asking the disk.
import {
  chmodSync,
  closeSync,
  futimesSync,
  linkSync,
  lstatSync,
  lutimesSync,
  mkdirSync,
  openSync,
  rmdirSync,
  unlinkSync,
} from 'node:fs'
import type { XzError } from '../../errors.js'
import { quoteName } from '../../names.js'
import { type Member, memberError } from '../../tar/member.js'
import { FileWriter, toSeconds } from '../file-writer.js'
import { type FileIdentity, isSameFile, retryWhileInUse, type SystemPath, systemPath } from '../system.js'
import { foldedKey, partsOf } from './member-names.js'
import type { Pause } from './shared.js'

/** A directory always exists on the disk. */
export interface DirectoryNode {
  kind: 'directory'
  /** From the root, with a slash before each part. The root's is empty. */
  path: string
  children: Map<string, Node>
  /** The directories among the children, by their folded names. */
  subdirectories: Map<string, DirectoryNode>
  /** The mode that it has on the disk. */
  mode: number
  /** The mode and time that it is to get. They are absent if it is only implied by the members within. */
  wanted?: { mode: number; mtime: number }
}

/** A symbolic link is only noted at first. */
export interface LinkNode {
  kind: 'symlink'
  path: string
  target: string
  mtime: number
  /** Its path in the archive, for errors. */
  member: string
}

/** Where a file is follows from its place in the tree. */
const FILE = { kind: 'file' } as const
export type Node = DirectoryNode | LinkNode | typeof FILE

export const OWNER_ACCESS = 0o700
const SETGID = 0o2000
const STICKY = 0o1000

export class StagedTree {
  readonly root: DirectoryNode
  readonly links: Set<LinkNode> = new Set()
  /** Each comes after its parent. */
  readonly directories: Set<DirectoryNode> = new Set()
  /** The permissions that the umask leaves. */
  private readonly allowed: number
  /** The setgid bit, if new directories inherit it here. */
  private readonly inherited: number
  private readonly accessTime: number = Date.now() / 1000
  /** The directories that the archive spells in a second way, by that other path. */
  private readonly twins: Map<string, DirectoryNode> = new Map()
  /** Once there are twins: how the archive spells each path that is added. */
  private readonly spellings: Map<string, string> = new Map()
  /** The file that is being written. */
  private open: { writer: FileWriter; path: SystemPath; mtime: number } | undefined

  /** Makes the directory `base`, whose parent must be private. */
  constructor(
    readonly base: string,
    private readonly strip: number,
    private readonly pause: Pause,
  ) {
    // Asking Node for the umask would set it for a moment, for all threads.
    mkdirSync(systemPath(base))
    const { mode } = lstatSync(systemPath(base))
    this.allowed = mode & 0o777
    this.inherited = mode & SETGID
    this.root = this.noteDirectory('', 0o777)
  }

  /** The file that `add` has opened, until `endFile`. */
  get writer(): FileWriter | undefined {
    return this.open?.writer
  }

  /**
   * Returns false for a member of which `strip` leaves nothing. The usual member, with a new name in a directory that
   * exists, needs no waiting, and gets no promise.
   */
  add(member: Member): boolean | Promise<boolean> {
    const parts = partsOf(member.path, member, this.strip)
    if (!parts) return false
    const name = parts.pop()
    if (name === undefined) {
      if (member.type !== 'directory') throw memberError('TAR_DATA_ERROR', member.path, 'has no name')
      this.root.wanted = this.wantedFor(member)
      return true
    }
    const parent = this.findDirectory(parts)
    if (!parent || parent.children.has(name) || this.twins.size > 0)
      return this.addAnywhere(parts, name, member)
    try {
      this.addTo(parent, name, member)
    } catch (error) {
      throw asClash(error, member)
    }
    return true
  }

  /** Completes the file that is being written, if there is one. */
  endFile(): void {
    if (!this.open) return
    const { writer, path, mtime } = this.open
    writer.end()
    try {
      futimesSync(writer.fd, this.accessTime, toSeconds(mtime))
    } catch (error) {
      // Node's permission model allows a change only by name.
      if ((error as NodeJS.ErrnoException).code !== 'ERR_ACCESS_DENIED') throw error
      this.setTime(path, mtime)
    }
    this.close()
  }

  /** Closes the file that is being written. Some file systems report a failed write only here. */
  close(): void {
    const { writer } = this
    this.open = undefined
    if (writer) closeSync(writer.fd)
  }

  /** Sets times and modes once nothing more is added. The owner keeps all access, which moving a directory needs. */
  async finishDirectories(): Promise<void> {
    for (const { path, mode, wanted } of this.directories) {
      if (!wanted) continue
      await this.pause()
      if ((wanted.mode | OWNER_ACCESS) !== mode) chmodSync(this.onDisk(path), wanted.mode | OWNER_ACCESS)
      this.setTime(this.onDisk(path), wanted.mtime)
    }
  }

  onDisk(path: string): SystemPath {
    return systemPath(this.base + path)
  }

  setTime(path: SystemPath, mtime: number): void {
    lutimesSync(path, this.accessTime, toSeconds(mtime))
  }

  private findDirectory(parts: readonly string[]): DirectoryNode | undefined {
    let directory = this.root
    for (const part of parts) {
      const child = directory.children.get(part)
      if (child?.kind !== 'directory') return undefined
      directory = child
    }
    return directory
  }

  /** Makes the directories that are missing, of which there may be thousands, and replaces an earlier member. */
  private async addAnywhere(parts: readonly string[], name: string, member: Member): Promise<boolean> {
    try {
      let parent = this.root
      for (const part of parts) {
        const child = parent.children.get(part)
        if (child && child.kind !== 'directory') throw belowNoDirectory(member, child, part)
        if (!child) await this.pause()
        parent = child ?? this.makeDirectory(parent, part, 0o777)
      }
      if (this.twins.size > 0) this.checkSpelling(parent, name, `/${[...parts, name].join('/')}`, member)
      if (parent.children.has(name)) await retryWhileInUse(() => this.addTo(parent, name, member))
      else this.addTo(parent, name, member)
    } catch (error) {
      throw asClash(error, member)
    }
    return true
  }

  /** Where `a` and `A` have become one directory, `A/x` must not pass for a later version of `a/x`. */
  private checkSpelling(parent: DirectoryNode, name: string, spelling: string, member: Member): void {
    const path = `${parent.path}/${name}`
    const old = parent.children.get(name)
    if (old?.kind === 'directory' && member.type === 'directory') return
    if (old && (this.spellings.get(path) ?? path) !== spelling) throw nameClash(member.path)
    this.spellings.set(path, spelling)
  }

  private addTo(parent: DirectoryNode, name: string, member: Member): void {
    const { type, mode, mtime } = member
    const path = `${parent.path}/${name}`
    if (type === 'directory') {
      const old = parent.children.get(name)
      if (old?.kind !== 'directory') this.clear(parent, name, member)
      const node = old?.kind === 'directory' ? old : this.makeDirectory(parent, name, mode)
      node.wanted = this.wantedFor(member)
    } else if (type === 'file') {
      this.clear(parent, name, member)
      const onDisk = this.onDisk(path)
      this.open = { writer: new FileWriter(openSync(onDisk, 'wx', mode & 0o777)), path: onDisk, mtime }
      parent.children.set(name, FILE)
    } else if (type === 'symlink') this.noteLink(parent, name, member, member.linkTarget)
    else if (type === 'hardlink') this.addHardLink(parent, name, member)
    else throw memberError('TAR_UNSAFE_ERROR', member.path, `is a ${type}; option filter can leave it out`)
  }

  /** The target is looked up in the tree, never on the disk, so it can only be a file of this archive. */
  private addHardLink(parent: DirectoryNode, name: string, member: Member): void {
    const { linkTarget } = member
    let target: Node | undefined = this.root
    let targetPath = ''
    for (const part of partsOf(linkTarget, member, this.strip) ?? ['']) {
      if (target?.kind === 'symlink') throw belowNoDirectory(member, target, linkTarget)
      targetPath = target?.kind === 'directory' ? `${target.path}/${part}` : ''
      target =
        target?.kind === 'directory' ? (target.children.get(part) ?? this.twins.get(targetPath)) : undefined
    }
    if (!target || target.kind === 'directory') {
      const code = linkTarget.startsWith('/') ? 'TAR_UNSAFE_ERROR' : 'TAR_DATA_ERROR'
      const fault = target ? 'is a directory' : 'is not among the members that were extracted before it'
      throw memberError(code, member.path, `is a hard link to ${quoteName(linkTarget)}, which ${fault}`)
    }
    const path = `${parent.path}/${name}`
    // GNU tar writes a link to itself when it is given one name twice.
    if (targetPath === path) return
    if (target.kind === 'symlink') return this.noteLink(parent, name, member, target.target)
    this.clear(parent, name, member)
    linkSync(this.onDisk(targetPath), this.onDisk(path))
    parent.children.set(name, FILE)
  }

  private noteLink(parent: DirectoryNode, name: string, member: Member, target: string): void {
    if (target === '') throw memberError('TAR_DATA_ERROR', member.path, 'is a symbolic link to nothing')
    this.clear(parent, name, member)
    const path = `${parent.path}/${name}`
    const link: LinkNode = { kind: 'symlink', path, target, mtime: member.mtime, member: member.path }
    parent.children.set(name, link)
    this.links.add(link)
  }

  /** As in tar, a member replaces an earlier one of its name. */
  private clear(parent: DirectoryNode, name: string, member: Member): void {
    const old = parent.children.get(name)
    if (!old) return
    if (old.kind === 'file') unlinkSync(this.onDisk(`${parent.path}/${name}`))
    else if (old.kind === 'symlink') this.links.delete(old)
    else if (old.children.size > 0) {
      const code = member.type === 'symlink' ? 'TAR_UNSAFE_ERROR' : 'TAR_DATA_ERROR'
      throw memberError(code, member.path, `is a ${member.type}, but earlier members are below it`)
    } else {
      rmdirSync(this.onDisk(old.path))
      this.directories.delete(old)
      parent.subdirectories.delete(foldedKey(name))
    }
    parent.children.delete(name)
  }

  /** Where the file system takes two names for the same, two directories become one, as with tar. */
  private makeDirectory(parent: DirectoryNode, name: string, mode: number): DirectoryNode {
    const path = `${parent.path}/${name}`
    const key = foldedKey(name)
    const twin = parent.subdirectories.get(key)
    const identity = (of: string): FileIdentity | undefined =>
      lstatSync(this.onDisk(of), { bigint: true, throwIfNoEntry: false })
    if (twin && isSameFile(identity(path), identity(twin.path)!)) {
      this.twins.set(path, twin)
      return twin
    }
    const firstMode = (mode & 0o777) | OWNER_ACCESS
    mkdirSync(this.onDisk(path), firstMode)
    const node = this.noteDirectory(path, firstMode)
    parent.children.set(name, node)
    parent.subdirectories.set(key, node)
    return node
  }

  private noteDirectory(path: string, askedMode: number): DirectoryNode {
    const mode = (askedMode & this.allowed) | this.inherited
    const node: DirectoryNode = {
      kind: 'directory',
      path,
      children: new Map(),
      subdirectories: new Map(),
      mode,
    }
    this.directories.add(node)
    return node
  }

  private wantedFor({ mode, mtime }: Member): DirectoryNode['wanted'] {
    return { mode: (mode & (this.allowed | STICKY)) | this.inherited, mtime }
  }
}

/** For a name that is taken though the tree has no such name. Replacing the other would lose a file in silence. */
export function nameClash(member: string): XzError {
  const predicate = 'has a name that this file system cannot tell from that of another member'
  return memberError('TAR_UNSAFE_ERROR', member, predicate)
}

function asClash(error: unknown, member: Member): unknown {
  return (error as NodeJS.ErrnoException).code === 'EEXIST' ? nameClash(member.path) : error
}

function belowNoDirectory(member: Member, node: Node, name: string): XzError {
  return node.kind === 'symlink'
    ? memberError(
        'TAR_UNSAFE_ERROR',
        member.path,
        `would pass through the symbolic link ${quoteName(node.member)}`,
      )
    : memberError('TAR_DATA_ERROR', member.path, `is below ${quoteName(name)}, which is no directory`)
}
