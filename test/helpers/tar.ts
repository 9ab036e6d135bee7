// Builds tar archives by hand, and describes what programs make of them. Names are strings of bytes (Latin-1).
import { lstatSync, mkdtempSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { compressSync } from '../../lib/index.js'
import { readTar, type ReadTarOptions, type TarSource } from '../../lib/tar.js'
import { TarParser, type TarRules } from '../../lib/tar/parser.js'
import { sha256 } from './data.js'
import { needs, tryRun } from './tools.js'

export const TAR_PROGRAMS = ['tar', 'bsdtar']
export const needsTars = () => needs(...TAR_PROGRAMS, 'xz')

export const TIME = 1_000_000_000
export const END = Buffer.alloc(1024)
export const GNU = 'ustar  \0'
export const V7 = ''

type Data = string | Uint8Array
/** A number is written in octal, and anything else as it is. */
type Value = number | Data

export interface Fields extends Partial<Record<keyof typeof LAYOUT, Value>> {
  /** Further bytes, by their position. */
  at?: Record<number, Data>
  checksum?: (sum: number, signedSum: number) => string
}

const LAYOUT = {
  name: [0, 100],
  mode: [100, 8],
  uid: [108, 8],
  gid: [116, 8],
  size: [124, 12],
  mtime: [136, 12],
  flag: [156, 1],
  link: [157, 100],
  magic: [257, 8],
  uname: [265, 32],
  gname: [297, 32],
  major: [329, 8],
  minor: [337, 8],
  prefix: [345, 155],
}
const DEFAULTS = { mode: 0o644, uid: 0, gid: 0, size: 0, mtime: TIME, flag: '0', magic: 'ustar\x0000' }

const bytesOf = (data: Data) => (typeof data === 'string' ? Buffer.from(data, 'latin1') : data)
export const latin1 = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1')
export const concat = (...parts: Data[]) => Buffer.concat(parts.map(bytesOf))
export const padded = (data: Data) => concat(data, Buffer.alloc(-data.length & 511))
export const octal = (value: number, length = 12) => `${value.toString(8).padStart(length - 1, '0')}\0`

export function base256(value: number | bigint, length = 12) {
  const bytes = Buffer.from(
    BigInt.asUintN(8 * length, BigInt(value))
      .toString(16)
      .padStart(2 * length, '0'),
    'hex',
  )
  bytes[0] |= 0x80
  return bytes
}

export function header({ at = {}, checksum = (sum) => `${octal(sum, 7)} `, ...fields }: Fields) {
  const block = Buffer.alloc(512)
  for (const [name, value] of Object.entries({ ...DEFAULTS, ...fields })) {
    const [start, length] = LAYOUT[name]
    block.set(bytesOf(typeof value === 'number' ? octal(value, length) : value).subarray(0, length), start)
  }
  for (const [start, data] of Object.entries(at)) block.set(bytesOf(data), +start)
  block.fill(' ', 148, 156)
  const sumOf = (bytes: Iterable<number>) => [...bytes].reduce((sum, byte) => sum + byte)
  block.write(checksum(sumOf(block), sumOf(new Int8Array(block))), 148, 8, 'latin1')
  return block
}

export const member = (name: string, data: Data = '', fields: Fields = {}) =>
  concat(header({ name, size: data.length, ...fields }), padded(data))

export function record(keyword: string, value: string | number) {
  const rest = ` ${keyword}=${value}\n`
  let length = rest.length
  while (`${length}${rest}`.length !== length) length++
  return `${length}${rest}`
}

type Records = Record<string, string | number> | [string, string | number][]

export function pax(records: Records, flag = 'x') {
  const list = Array.isArray(records) ? records : Object.entries(records)
  return member('pax', list.map(([keyword, value]) => record(keyword, value)).join(''), { flag })
}

export const longName = (name: string, flag = 'L') =>
  member('././@LongLink', `${name}\0`, { flag, magic: GNU })

/** The headers and data of a sparse file, in each of the formats. `map` has offsets and lengths in turn. */
export const SPARSE_FORMATS: Record<
  string,
  (name: string, size: number, map: number[], data: Data) => Buffer
> = {
  gnu(name, size, map, data) {
    const slots = (start: number, count: number) =>
      concat(...map.slice(start, start + count).map((n) => octal(n)))
    const more = (used: number) => (map.length > used ? '\x01' : '\0')
    const at = { 386: slots(0, 8), 482: more(8), 483: octal(size) }
    const blocks = [header({ name, flag: 'S', magic: GNU, size: data.length, at })]
    for (let used = 8; used < map.length; used += 42) {
      blocks.push(padded(slots(used, 42)).fill(more(used + 42), 504, 505))
    }
    return concat(...blocks, padded(data))
  },
  '0.0': (name, size, map, data) =>
    concat(
      pax([
        ['GNU.sparse.size', size],
        ['GNU.sparse.numblocks', map.length >> 1],
        ...map.map((n, at): [string, number] => [`GNU.sparse.${at % 2 ? 'numbytes' : 'offset'}`, n]),
      ]),
      member(name, data),
    ),
  '0.1': (name, size, map, data) =>
    concat(
      pax({
        'GNU.sparse.size': size,
        'GNU.sparse.numblocks': map.length >> 1,
        'GNU.sparse.name': name,
        'GNU.sparse.map': map.join(),
      }),
      member('GNUSparseFile.0/x', data),
    ),
  '1.0': (name, size, map, data) =>
    concat(
      pax({
        'GNU.sparse.major': 1,
        'GNU.sparse.minor': 0,
        'GNU.sparse.name': name,
        'GNU.sparse.realsize': size,
      }),
      member('GNUSparseFile.0/x', concat(padded(`${[map.length >> 1, ...map].join('\n')}\n`), data)),
    ),
}

/** The parts, joined and compressed. */
export const packed = (...parts: Data[]) => compressSync(concat(...parts), { preset: 0 })

/** Every entry, with the content as `data`. */
export async function entriesOf(source: TarSource, options?: ReadTarOptions) {
  const entries = []
  for await (const entry of readTar(source, options)) {
    entries.push({ ...entry, data: Buffer.from(await entry.bytes()) })
  }
  return entries
}

export const pathsOf = async (source: TarSource, options?: ReadTarOptions) => {
  const paths: string[] = []
  for await (const { path } of readTar(source, options)) paths.push(path)
  return paths
}

/** What the parser alone makes of `chunks`. `content` has the data in Latin-1, and the length of each hole. */
export function parse(chunks: Uint8Array[], rules: Partial<TarRules> = {}) {
  const parser = new TarParser({
    maxEntries: Infinity,
    maxOutputLength: Infinity,
    joinedArchives: 'error',
    ...rules,
  })
  const members = []
  let chunkCount = 0
  try {
    for (let event; (event = parser.next())?.kind !== 'archive-end';) {
      const latest = members.at(-1)
      if (!event) parser.write(chunks[chunkCount++])
      else if (event.kind === 'member') members.push({ ...event.member, content: '', length: 0 })
      else if (event.kind === 'member-end') latest.isWhole = true
      else {
        latest.content += event.kind === 'data' ? latin1(event.bytes) : `<${event.length}>`
        latest.length += event.length ?? event.bytes.length
      }
    }
    return { members, chunkCount }
  } catch (error) {
    return { members, chunkCount, error }
  }
}

/** A line for each path. Files that are linked to each other show the first of their paths. */
export type Tree = Record<string, string>

interface Node {
  type: string
  mode: number
  seconds: number
  data: Uint8Array
}

function describeNodes(nodes: Map<string, Node>): Tree {
  const firstPaths = new Map<Node, string>()
  const lines = [...nodes.keys()].sort().map((path) => {
    const node = nodes.get(path)!
    const { type, mode, seconds, data } = node
    if (!firstPaths.has(node)) firstPaths.set(node, path)
    if (type === 'symlink') return [path, `symlink to ${latin1(data)}`]
    // A directory that the archive only implies has no mode or time to compare.
    if (type !== 'file') return [path, type]
    const content = data.length > 20 ? sha256(data).slice(0, 12) : JSON.stringify(latin1(data))
    const link = firstPaths.get(node) === path ? '' : ` = ${firstPaths.get(node)}`
    // The umask may take any other bit, and not every file system can hold a later time.
    const time = Math.min(seconds, 2 ** 31 - 1)
    return [path, `file ${(mode & 0o700).toString(8)} ${time} ${data.length} ${content}${link}`]
  })
  return Object.fromEntries(lines)
}

export function treeOnDisk(folder: string) {
  const nodes = new Map<string, Node>()
  const inodes = new Map<number, Node>()
  const onDisk = (path: string) => concat(Buffer.from(folder), '/', path)
  const visit = (prefix: string) => {
    for (const name of readdirSync(onDisk(prefix), 'latin1')) {
      const path = onDisk(prefix + name)
      const stats = lstatSync(path)
      const [type, data] = stats.isFile()
        ? ['file', readFileSync(path)]
        : stats.isSymbolicLink()
          ? ['symlink', readlinkSync(path, 'buffer')]
          : [stats.isDirectory() ? 'directory' : 'special', concat()]
      const node = { type, data, mode: stats.mode, seconds: Math.floor(stats.mtimeMs / 1000) }
      inodes.set(stats.ino, inodes.get(stats.ino) ?? node)
      nodes.set(prefix + name, inodes.get(stats.ino)!)
      if (stats.isDirectory()) visit(`${prefix}${name}/`)
    }
  }
  visit('')
  return describeNodes(nodes)
}

/** The tree that the entries of `readTar` stand for. */
export async function treeOfEntries(source: TarSource, options?: ReadTarOptions) {
  const nodes = new Map<string, Node>()
  const partsOf = (name: Uint8Array) =>
    latin1(name)
      .split('/')
      .filter((part) => part !== '' && part !== '.')
  for (const { pathBytes, linkTargetBytes, type, mode, mtime, data } of await entriesOf(source, options)) {
    const parts = partsOf(pathBytes)
    const kind = /fifo|device/.test(type) ? 'special' : type
    const node = { type: kind, mode, seconds: Math.floor(+mtime / 1000), data: linkTargetBytes ?? data }
    const linked = type === 'hardlink' && nodes.get(partsOf(linkTargetBytes).join('/'))
    for (let length = 1; length <= parts.length; length++) {
      const path = parts.slice(0, length).join('/')
      nodes.set(path, length < parts.length ? { ...node, type: 'directory' } : linked || node)
    }
  }
  return describeNodes(nodes)
}

/** The tree that `fill` makes in a new folder. */
export async function treeMadeBy(fill: (folder: string) => unknown) {
  const folder = mkdtempSync(join(tmpdir(), 'xz-streams-tar-'))
  try {
    await fill(folder)
    return treeOnDisk(folder)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** Runs a tar program. Both convert names in pax records from UTF-8 to the locale's encoding. */
export const runTar = (program: string, args: string[], input?: Uint8Array, cwd?: string) =>
  tryRun('env', ['LC_ALL=C.UTF-8', 'TZ=UTC', program, ...args], input, cwd)

/** The tree that `program` extracts from the plain `archive`. Rejects if the program fails. */
export const extractedBy = (program: string, archive: Uint8Array) =>
  treeMadeBy((folder) => {
    const { status, stderr } = runTar(
      program,
      ['-xf', '-', '--no-same-owner', '--no-xattrs'],
      archive,
      folder,
    )
    if (status !== 0) throw new Error(`${program} exited with ${status}: ${stderr}`)
  })
