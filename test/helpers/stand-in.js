// Makes `node:fs` and `process.platform` on Linux behave as those of Windows or macOS do, as far as the source of libuv
// and Node tells. Call `emulate`, or load this file first with the name of a system in XZ_STREAMS_SYSTEM. Programs that
// are started from here inherit the system. Paths stay those of Linux, and `node:path` is left alone.
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import net from 'node:net'
import { isatty } from 'node:tty'

const SYSTEMS = {
  /** NTFS with a virus scanner, under a Node whose `stat` by name gives the device 0. */
  windows: { platform: 'win32', deviceByName: () => 0n },
  /** A drive without file numbers or hard links, under a Node whose `stat` by name gives a longer device number. */
  'windows-share': { platform: 'win32', deviceByName: (dev) => dev + (7n << 32n), isShare: true },
  /** APFS, which folds case and takes all forms of an accented letter for the same. */
  macos: { platform: 'darwin', deviceByName: (dev) => dev },
}

const real = { ...fs, promises: { ...fs.promises }, platform: process.platform }
const { O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK } = fs.constants
/** The system, with what `emulate` has changed in it. */
let system
/** How often each path has been refused as being in use. */
const refusals = new Map()

/**
 * Emulates the system `name`, or none. These can be changed:
 * - `busyFor(path)`: how many attempts to rename or remove the path fail. By default, one for a temporary file.
 * - `foldsIn(directory)`: whether names are folded there.
 * - `mayLink`: whether symbolic links can be made.
 */
export function emulate(name, changes = {}) {
  const busyFor = (path) => (/xz-streams-[^/]*\.tmp/.test(path) && !isOpen(path) ? 1 : 0)
  system = name && { busyFor, foldsIn: () => true, mayLink: true, ...SYSTEMS[name], ...changes }
  refusals.clear()
  linkTypes.clear()
  Object.defineProperty(process, 'platform', { value: system ? system.platform : real.platform })
  process.env.XZ_STREAMS_SYSTEM = name ?? ''
  process.env.NODE_OPTIONS = name ? `--import=${import.meta.url}` : ''
}

/** The type that each symbolic link was made with, by the last part of its path. */
export const linkTypes = new Map()

const onWindows = () => system.platform === 'win32'
const statsOf = (path) => real.lstatSync(path, { throwIfNoEntry: false })
const isReadOnly = (stats) => stats !== undefined && !stats.isSymbolicLink() && !(stats.mode & 0o200)

function fail(code, syscall, path) {
  throw Object.assign(new Error(`${code}: refused by the stand-in, ${syscall} '${path}'`), {
    code,
    syscall,
    path,
  })
}

function attempt(call) {
  try {
    return call()
  } catch {
    return undefined
  }
}

const pathOf = (fd) => attempt(() => real.readlinkSync(`/proc/self/fd/${fd}`))
const isOpen = (path) => real.readdirSync('/proc/self/fd').some((fd) => pathOf(fd) === path)

// Names

function isSameName(stored, name) {
  if (!onWindows()) return stored.normalize('NFD').toLowerCase() === name.normalize('NFD').toLowerCase()
  const [, base, extension = ''] = /^\.*(.*?)(\.[^.]*)?$/s.exec(stored)
  const isLong = base.length > 8 || extension.length > 4 || stored.startsWith('.')
  const short = isLong ? `${base.slice(0, 6)}~1${extension.slice(0, 4)}` : stored
  return [stored, short].some((spelling) => spelling.toLowerCase() === name.toLowerCase())
}

/** The path on the real disk of what `path` finds on the system. */
function locate(path, syscall) {
  if (Buffer.isBuffer(path) && !Buffer.from(String(path)).equals(path))
    fail(onWindows() ? 'EINVAL' : 'EILSEQ', syscall, path)
  if (typeof path !== 'string' || /^\/(proc|dev)\//.test(path)) return path
  // A colon starts the name of a hidden stream, which here is the file itself. Dots and spaces at the end are dropped.
  const names = onWindows()
    ? path.split(/[/\\]/).map((name) => name.replace(/:.*|(?<=[^. ])[. ]+$/s, ''))
    : path.split('/')
  if (attempt(() => statsOf(names.join('/')))) return names.join('/')
  for (const [index, name] of names.entries()) {
    const directory = index === 0 ? '.' : names.slice(0, index).join('/') || '/'
    if (name === '' || attempt(() => statsOf(`${directory}/${name}`)) || !system.foldsIn(directory)) continue
    names[index] =
      attempt(() => real.readdirSync(directory))?.find((stored) => isSameName(stored, name)) ?? name
  }
  return names.join('/')
}

// What each call does differently. A rule gets the arguments, with the paths located, and may return others.

function refuseIfBusy(code, syscall, path) {
  const count = refusals.get(path) ?? 0
  if (count >= system.busyFor(String(path))) return
  refusals.set(path, count + 1)
  fail(code, syscall, path)
}

/** Of a mode, Windows keeps only whether the owner may write. */
const windowsMode = (mode) => (mode & 0o200 ? 0o755 : 0o555)

const WINDOWS_RULES = {
  open(path, flags, mode = 0o666, ...rest) {
    if (typeof flags !== 'number')
      return typeof mode === 'number' ? [path, flags, windowsMode(mode), ...rest] : undefined
    if (flags & O_APPEND && !(flags & (O_CREAT | O_EXCL))) appending.add(path)
    return [path, flags & ~(O_NOFOLLOW | O_NONBLOCK), mode, ...rest]
  },
  rename(from, to) {
    refuseIfBusy('EPERM', 'rename', from)
    const old = statsOf(to)
    if (old && (old.isDirectory() || isReadOnly(old) || isOpen(to))) fail('EPERM', 'rename', from)
  },
  unlink(path) {
    refuseIfBusy('EBUSY', 'unlink', path)
    // The mark belongs to the file, so its other names lose it too.
    if (isReadOnly(statsOf(path))) real.chmodSync(path, 0o755)
  },
  rmdir(path) {
    refuseIfBusy('ENOTEMPTY', 'rmdir', path)
    if (isReadOnly(statsOf(path))) fail('EPERM', 'rmdir', path)
  },
  link: (from) => void (system.isShare && fail('EISDIR', 'link', from)),
  symlink(target, path, type) {
    if (!system.mayLink) fail('EPERM', 'symlink', target)
    linkTypes.set(String(path).split('/').at(-1), type)
    return [String(target).replaceAll('\\', '/'), path]
  },
  chmod: (path, mode) => [path, windowsMode(mode)],
  mkdir: (path, options) => [path, { recursive: options?.recursive ?? false }],
}
/** The paths that were opened for appending. Such a handle lacks the right to cut the file. */
const appending = new Set()

/** `byName` is false for `fstat`. */
function adaptStats(stats, byName, fd) {
  if (!stats) return stats
  const as = typeof stats.mode === 'bigint' ? BigInt : Number
  if (byName) stats.dev = as(system.deviceByName(BigInt(stats.dev)))
  if (!onWindows()) {
    if (!byName && pathOf(fd)?.startsWith('pipe:')) stats.nlink = as(0)
    return stats
  }
  const mode = Number(stats.mode)
  // The pipes that Node gives to a child are sockets on Linux.
  const type = stats.isSocket() ? fs.constants.S_IFIFO : mode & fs.constants.S_IFMT
  stats.mode = as(type | (mode & 0o200 ? 0o666 : 0o444))
  // NTFS counts the reuses of a number in its top bits, so it does not fit a `number`.
  stats.ino = as(system.isShare ? 0n : BigInt(stats.ino) + (1n << 62n))
  stats.uid = stats.gid = as(0)
  if (stats.isDirectory()) stats.size = as(0)
  stats.isFIFO = () => false
  return stats
}

function adaptHandle(handle, path) {
  const { stat, chmod, sync, truncate } = Object.getPrototypeOf(handle)
  const isAppending = appending.delete(path)
  handle.stat = async (options) => adaptStats(await stat.call(handle, options), false, handle.fd)
  if (!onWindows()) return handle
  return Object.assign(handle, {
    chmod: (mode) => chmod.call(handle, windowsMode(mode)),
    chown: async () => {},
    sync: async () =>
      real.fstatSync(handle.fd).isDirectory() ? fail('EPERM', 'fsync', path) : sync.call(handle),
    truncate: async (size) => (isAppending ? fail('EPERM', 'ftruncate', path) : truncate.call(handle, size)),
  })
}

function adaptResult(name, result, [path]) {
  if (name === 'stat' || name === 'lstat') return adaptStats(result, true)
  if (name === 'fstat') return adaptStats(result, false, path)
  if (name === 'open' && typeof result === 'object') return adaptHandle(result, path)
  if (name !== 'readlink' || !onWindows()) return result
  const target = String(result).replaceAll('/', '\\')
  return Buffer.isBuffer(result) ? Buffer.from(target) : target
}

/** The calls that are wrapped, and which of their arguments are paths. */
const CALLS = { link: [0, 1], rename: [0, 1], symlink: [1], fstat: [] }
for (const name of 'open stat lstat unlink rmdir mkdir chmod utimes lutimes readdir readlink'.split(' '))
  CALLS[name] = [0]

for (const [name, paths] of Object.entries(CALLS)) {
  const prepare = (given) => {
    const args = given.map((arg, index) => (paths.includes(index) ? locate(arg, name) : arg))
    return (onWindows() && WINDOWS_RULES[name]?.(...args)) || args
  }
  fs[`${name}Sync`] = (...given) => {
    if (!system) return real[`${name}Sync`](...given)
    const args = prepare(given)
    return adaptResult(name, real[`${name}Sync`](...args), args)
  }
  if (name === 'fstat') continue
  fs.promises[name] = async (...given) => {
    if (!system) return real.promises[name](...given)
    const args = prepare(given)
    return adaptResult(name, await real.promises[name](...args), args)
  }
}
fs.open = (path, ...rest) => real.open(system ? locate(path, 'open') : path, ...rest)

fs.writeSync = (fd, data, ...rest) => {
  if (!system || !onWindows()) return real.writeSync(fd, data, ...rest)
  // A console reads bytes in a code page of its own.
  const bytes =
    isatty(fd) && typeof data !== 'string' ? data.map((byte) => (byte < 0x80 ? byte : 0x3f)) : data
  try {
    return real.writeSync(fd, bytes, ...rest)
  } catch (error) {
    throw error.code === 'EPIPE' ? Object.assign(error, { code: 'EOF' }) : error
  }
}

// On macOS, a pipe with a name that the event loop watches never ends.
const { push } = net.Socket.prototype
net.Socket.prototype.push = function (chunk, ...rest) {
  const isLost = chunk === null && system?.platform === 'darwin' && pathOf(this._handle?.fd)?.startsWith('/')
  return isLost && !isatty(this._handle.fd) ? false : push.call(this, chunk, ...rest)
}

syncBuiltinESMExports()
if (process.env.XZ_STREAMS_SYSTEM) emulate(process.env.XZ_STREAMS_SYSTEM)
