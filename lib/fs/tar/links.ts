// Makes the symbolic links of a staged tree, and finds where they lead. A link can lead out through another, so each
// is followed through the tree as it will be: the staged one, laid over what the target directory holds already. The
// disk is asked for every name, because only the file system knows which names it takes for the same.
import { lstatSync, readlinkSync, type Stats, symlinkSync, unlinkSync } from 'node:fs'
import { win32 } from 'node:path'
import { decodeName, encodeName, quoteName } from '../../names.js'
import { memberError } from '../../tar/member.js'
import { isWindows, retryWhileInUse, systemPath } from '../system.js'
import { isSafeOnWindows } from './member-names.js'
import type { Pause } from './shared.js'
import { type LinkNode, nameClash, type StagedTree } from './staged-tree.js'

const MAX_NAME_BYTES = 255
const NOT_PERMITTED =
  'Windows lets only administrators make symbolic links, unless Developer Mode is on; option filter can leave them out'

/** A directory of the finished tree. */
interface Directory {
  parent: Directory | undefined
  path: string
  /** The roots of the trees that have it: the staged one first, then the target. */
  bases: string[]
  /** Where each name that was looked up leads. */
  known: Map<string, Endpoint>
}

/**
 * Where a path ends: `depth` names below `directory`. Those are files or are missing, and are taken for directories
 * all the same, because somebody may make them later. A loop of links leads nowhere.
 */
type Endpoint = { directory: Directory; depth: number } | 'outside' | 'nowhere'

/** `existing` is the target directory, if there is one yet. */
export async function makeLinks(
  tree: StagedTree,
  existing: string | undefined,
  mustStayInside: boolean,
  pause: Pause,
): Promise<void> {
  for (const link of tree.links) {
    await pause()
    makeLink(tree, link, 'file')
  }
  if (!mustStayInside && !isWindows()) return
  const bases = existing === undefined ? [tree.base] : [tree.base, existing]
  const root: Directory = { parent: undefined, path: '', bases, known: new Map() }
  for (const link of tree.links) {
    const endpoint = await follow(root, link.path.slice(1), pause)
    if (endpoint === 'outside' && mustStayInside) throw leadsOut(link)
    // Windows has a kind of link of its own for directories.
    if (isWindows() && typeof endpoint === 'object' && endpoint.depth === 0) {
      await retryWhileInUse(() => unlinkSync(tree.onDisk(link.path)))
      // The name stays taken until the last program has closed the old link.
      await retryWhileInUse(() => makeLink(tree, link, 'dir'))
    }
  }
}

/**
 * Follows the links once more, after a merge into `directory`. A name may find something else there than it did in the
 * private folder: one directory can fold case where another does not, and Windows gives moved files new short names.
 */
export async function recheckLinks(tree: StagedTree, directory: string, pause: Pause): Promise<void> {
  const root: Directory = { parent: undefined, path: '', bases: [directory], known: new Map() }
  for (const link of tree.links) {
    if ((await follow(root, link.path.slice(1), pause)) === 'outside') throw leadsOut(link)
  }
}

function leadsOut({ target, member }: LinkNode): Error {
  const fault = `links to ${quoteName(target)}, outside the directory`
  return memberError('TAR_UNSAFE_ERROR', member, `${fault}; pass links: 'any' to allow that`)
}

/** Without a `type`, Node on Windows would look at the target, which may be on another machine. */
function makeLink(tree: StagedTree, { path, target, mtime, member }: LinkNode, type: 'file' | 'dir'): void {
  try {
    symlinkSync(systemPath(target), tree.onDisk(path), type)
  } catch (error) {
    const failure = error as NodeJS.ErrnoException
    if (failure.code === 'EEXIST') throw nameClash(member)
    if (failure.code === 'EPERM' && isWindows()) failure.message += `; ${NOT_PERMITTED}`
    throw Object.assign(failure, { member })
  }
  tree.setTime(tree.onDisk(path), mtime)
}

async function follow(start: Directory, path: string, pause: Pause): Promise<Endpoint> {
  // Waiting also unwinds the stack, which a long chain of links would overflow.
  await pause()
  const names = namesOf(path)
  if (!names) return 'outside'
  let directory = start
  let depth = 0
  for (const name of names) {
    if (name === '' || name === '.') continue
    if (depth > 0) depth += name === '..' ? -1 : 1
    else if (name === '..') {
      if (!directory.parent) return 'outside'
      directory = directory.parent
    } else {
      const next = directory.known.get(name) ?? (await lookUp(directory, name, pause))
      if (typeof next === 'string') return next
      ;({ directory, depth } = next)
    }
  }
  return { directory, depth }
}

/** Nothing for a path that does not start where the link is. */
function namesOf(path: string): string[] | undefined {
  if (!isWindows()) return path.startsWith('/') ? undefined : path.split('/')
  // Windows drops `name/..` without a look at what `name` is.
  const names = win32.normalize(path).split('\\')
  const isPlain = (name: string): boolean => name === '.' || name === '..' || isSafeOnWindows(name)
  return win32.isAbsolute(path) || !names.every(isPlain) ? undefined : names
}

async function lookUp(directory: Directory, name: string, pause: Pause): Promise<Endpoint> {
  await pause()
  const path = `${directory.path}/${name}`
  const found = directory.bases.flatMap((base) => {
    const stats = lstatIfAny(base + path, name)
    return stats ? [{ base, stats }] : []
  })
  let endpoint: Endpoint = { directory, depth: 1 }
  if (found[0]?.stats.isSymbolicLink()) {
    // Meeting the link again while it is followed is a loop.
    directory.known.set(name, 'nowhere')
    const target = decodeName(readlinkSync(systemPath(found[0].base + path), { encoding: 'buffer' }))
    endpoint = await follow(directory, target, pause)
  } else if (found[0]?.stats.isDirectory()) {
    const bases = found.filter(({ stats }) => stats.isDirectory()).map(({ base }) => base)
    endpoint = { directory: { parent: directory, path, bases, known: new Map() }, depth: 0 }
  }
  directory.known.set(name, endpoint)
  return endpoint
}

/** Too long a name cannot exist. Too long a path can, since links may lead there, so that error stays. */
function lstatIfAny(path: string, name: string): Stats | undefined {
  try {
    return lstatSync(systemPath(path), { throwIfNoEntry: false })
  } catch (error) {
    const isTooLong = (error as NodeJS.ErrnoException).code === 'ENAMETOOLONG'
    if (!isTooLong || encodeName(name).length <= MAX_NAME_BYTES) throw error
  }
}
