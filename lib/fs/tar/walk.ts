// Turns what is inside a directory into members: depth first, and each directory in the order of its names' bytes.
import { closeSync, constants, lstatSync, openSync, readlinkSync, type Stats, statSync } from 'node:fs'
import { decodeName } from '../../names.js'
import { type Member, memberError, NO_RECORDS, type TarEntryType } from '../../tar/member.js'
import type { MemberToWrite } from '../../tar/writer.js'
import { CHUNK_SIZE, readChunks } from '../reader.js'
import { hasNumber, isWindows, systemPath } from '../system.js'
import { count, type EntryFilter, namesIn, passes, pauser, type TarCounts } from './shared.js'

export interface WalkSettings {
  filter: EntryFilter | undefined
  /** Empty, or it ends in a slash. */
  prefix: string
  reproducible: boolean
  /** The time of all members, if they are not to have their own. */
  mtime: number | undefined
}

/** What a walk tells of itself. */
export interface WalkReport extends TarCounts {
  skipped: string[]
}

/** `isOwnOutput` is asked about every name, with its whole path. */
export async function* walk(
  root: string,
  settings: WalkSettings,
  isOwnOutput: (path: string, name: string) => boolean,
  report: WalkReport,
  signal: AbortSignal,
): AsyncGenerator<MemberToWrite, void> {
  const { filter, prefix } = settings
  const pause = pauser(signal)
  const buffer = new Uint8Array(CHUNK_SIZE)
  /** The first path in the archive of each file that has several. */
  const firstPaths = new Map<string, string>()
  if (prefix) {
    const member = memberOf(prefix, 'directory', statSync(systemPath(root)), settings)
    count(report, member)
    yield { member }
  }
  const open = [{ path: '', names: (await namesIn(root)).reverse() }]
  for (let directory; (directory = open.at(-1));) {
    const name = directory.names.pop()
    if (name === undefined) {
      open.pop()
      continue
    }
    await pause()
    const path = directory.path + name
    const onDisk = `${root}/${path}`
    if (isOwnOutput(onDisk, name)) continue
    const stats = lstatSync(systemPath(onDisk))
    const type = typeOf(stats)
    if (!type) {
      report.skipped.push(path)
      continue
    }
    const member = memberOf(path, type, stats, settings)
    if (type === 'symlink') member.linkTarget = readLink(onDisk)
    if (filter && !(await passes(filter, member, signal))) continue
    member.path = prefix + path + (type === 'directory' ? '/' : '')
    const identity = type === 'file' && stats.nlink > 1 ? identityOf(onDisk) : undefined
    const firstPath = identity && firstPaths.get(identity)
    if (firstPath) Object.assign(member, { type: 'hardlink', size: 0, linkTarget: firstPath })
    else if (identity) firstPaths.set(identity, member.path)
    count(report, member)
    yield { member, content: member.type === 'file' ? contentOf(onDisk, member, buffer) : undefined }
    if (type === 'directory') open.push({ path: `${path}/`, names: (await namesIn(onDisk)).reverse() })
  }
}

/** Nothing for what tar cannot hold, such as a socket. */
function typeOf(stats: Stats): TarEntryType | undefined {
  if (stats.isFile()) return 'file'
  if (stats.isDirectory()) return 'directory'
  if (stats.isSymbolicLink()) return 'symlink'
  if (stats.isFIFO()) return 'fifo'
  if (!deviceNumbersOf(stats)) return undefined
  return stats.isCharacterDevice() ? 'character-device' : stats.isBlockDevice() ? 'block-device' : undefined
}

/** Each system packs the two numbers in a way of its own. */
function deviceNumbersOf({ rdev }: Stats): [major: number, minor: number] | undefined {
  if (process.platform === 'linux') return [(rdev >>> 8) & 0xfff, (rdev & 0xff) | ((rdev >>> 12) & 0xfff00)]
  if (process.platform === 'darwin') return [rdev >>> 24, rdev & 0xffffff]
}

function memberOf(
  path: string,
  type: TarEntryType,
  stats: Stats,
  { reproducible, mtime }: WalkSettings,
): Member {
  const [deviceMajor, deviceMinor] = type.endsWith('device') ? deviceNumbersOf(stats)! : [0, 0]
  return {
    path,
    type,
    size: type === 'file' ? stats.size : 0,
    // Windows has no modes. Node makes them up, and gives a directory one that nobody could enter.
    mode: reproducible || isWindows() ? plainMode(type, stats.mode) : stats.mode & 0o7777,
    mtime: mtime ?? stats.mtimeMs,
    linkTarget: '',
    uid: reproducible ? 0 : stats.uid,
    gid: reproducible ? 0 : stats.gid,
    uname: '',
    gname: '',
    deviceMajor,
    deviceMinor,
    pax: NO_RECORDS,
  }
}

function plainMode(type: TarEntryType, mode: number): number {
  if (type === 'symlink') return 0o777
  return type === 'directory' || mode & 0o100 ? 0o755 : 0o644
}

function readLink(path: string): string {
  const target = decodeName(readlinkSync(systemPath(path), { encoding: 'buffer' }))
  return isWindows() ? target.replaceAll('\\', '/') : target
}

/** An inode's number may be too large for a `number`. */
function identityOf(path: string): string | undefined {
  const stats = lstatSync(systemPath(path), { bigint: true })
  // The device may show as 0 on every volume, so the file's age is added.
  return hasNumber(stats) ? `${stats.dev || stats.birthtimeNs}:${stats.ino}` : undefined
}

/** The header has stated the size already, so a file of any other length would spoil the archive. */
function* contentOf(path: string, member: Member, buffer: Uint8Array): Generator<Uint8Array, void> {
  // The name may have come to mean a link or a named pipe meanwhile.
  const fd = openSync(systemPath(path), constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK)
  let length = 0
  try {
    for (const chunk of readChunks(fd, buffer)) {
      length += chunk.length
      if (length > member.size) break
      yield chunk
    }
  } finally {
    closeSync(fd)
  }
  if (length !== member.size)
    throw memberError('LZMA_SOURCE_ERROR', member.path, 'changed length while it was read')
}
