// Folders of extracted files: what they hold, and how two of them differ.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { chmodSync, lstatSync, readdirSync, readFileSync, readlinkSync, truncateSync } from 'node:fs'
import { join } from 'node:path'

/** A description of each member, by its path. */
export type Tree = Map<string, string>

/** For root, these make GNU tar do what it does for any other user. */
export const AS_A_USER = ['--no-same-owner', '--no-same-permissions']

export function extractWithGnuTar(archive: string, folder: string): void {
  execFileSync('tar', ['-xf', archive, '-C', folder, ...AS_A_USER], { stdio: 'pipe' })
}

/** In sorted order, without following links. */
function* pathsIn(root: string, folder: string = ''): Generator<string> {
  const entries = readdirSync(join(root, folder), { withFileTypes: true })
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name)
    yield path
    if (entry.isDirectory()) yield* pathsIn(root, path)
  }
}

/** It covers names, types, links of both kinds, and the contents, permissions and times of files. */
export function describeTree(root: string): Tree {
  const firstNames = new Map<number, string>()
  function describe(path: string): string {
    const stats = lstatSync(join(root, path))
    if (stats.isSymbolicLink()) return `a symbolic link to ${readlinkSync(join(root, path))}`
    if (!stats.isFile()) return stats.isDirectory() ? 'a directory' : 'a special file'
    if (firstNames.has(stats.ino)) return `a hard link to ${firstNames.get(stats.ino)}`
    firstNames.set(stats.ino, path)
    const digest = createHash('sha256').update(readFileSync(join(root, path)))
    const [mode, time] = [(stats.mode & 0o777).toString(8), Math.floor(stats.mtimeMs / 1000)]
    return `a file of mode ${mode}, time ${time} and digest ${digest.digest('hex').slice(0, 16)}`
  }
  return new Map(Array.from(pathsIn(root), (path) => [path, describe(path)]))
}

export function assertSameTree(actual: Tree, expected: Tree): void {
  for (const path of new Set([...expected.keys(), ...actual.keys()])) {
    if (actual.get(path) === expected.get(path)) continue
    throw new Error(
      `${path} is ${actual.get(path) ?? 'missing'}, but should be ${expected.get(path) ?? 'absent'}`,
    )
  }
}

/**
 * Gives the space of a tree back, but not its inodes. For a minute or more after inodes are freed, ext4 without a
 * journal searches past them for each new file, so deleting one contender's tree would slow down the next.
 */
export function emptyFiles(root: string): void {
  for (const path of pathsIn(root)) {
    const file = join(root, path)
    if (!lstatSync(file).isFile()) continue
    chmodSync(file, 0o600)
    truncateSync(file)
  }
}
