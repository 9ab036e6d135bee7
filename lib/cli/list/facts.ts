import { checkName, type FoundCheck } from '../../checks/check.js'
import type { FileIndex } from '../../seek/file-index.js'
import type { XzBlockInfo, XzStreamInfo } from '../../seek/types.js'
import { formatRatio } from '../messages/display.js'
import { type BlockDetails, FIRST_XZ_VERSION, type ReadAt, readBlockDetails } from './block-details.js'

/** A stream's header has four bits for its check. */
const CHECK_ID_COUNT = 16

/** The sums over one file, or several. The last three are known only where block headers were read. */
export interface Totals {
  files: number
  streams: number
  blocks: number
  compressedSize: number
  size: number
  padding: number
  /** Each kind that occurs, once. */
  checks: FoundCheck[]
  memory: number
  hasAllSizes: boolean
  /** The first XZ Utils that reads it all. */
  xzVersion: number
}

export interface FileFacts {
  /** Safe to print. */
  name: string
  streams: readonly XzStreamInfo[]
  totals: Totals
  /** Empty unless block headers were read. */
  details: Map<XzBlockInfo, BlockDetails>
}

export const NO_TOTALS: Totals = {
  files: 0,
  streams: 0,
  blocks: 0,
  compressedSize: 0,
  size: 0,
  padding: 0,
  checks: [],
  memory: 0,
  hasAllSizes: true,
  xzVersion: FIRST_XZ_VERSION,
}

export function addTotals(a: Totals, more: Partial<Totals>): Totals {
  const b = { ...NO_TOTALS, ...more }
  return {
    files: a.files + b.files,
    streams: a.streams + b.streams,
    blocks: a.blocks + b.blocks,
    compressedSize: a.compressedSize + b.compressedSize,
    size: a.size + b.size,
    padding: a.padding + b.padding,
    checks: [...new Set([...a.checks, ...b.checks])],
    memory: Math.max(a.memory, b.memory),
    hasAllSizes: a.hasAllSizes && b.hasAllSizes,
    xzVersion: Math.max(a.xzVersion, b.xzVersion),
  }
}

/** Given `read`, this also reads the header of every block. */
export function gatherFacts(name: string, index: FileIndex, read?: ReadAt): FileFacts {
  const streams = index.list()
  const details = new Map<XzBlockInfo, BlockDetails>()
  let totals = addTotals(NO_TOTALS, { files: 1 })
  for (const stream of streams) {
    const { blockCount: blocks, size, padding, check } = stream
    const compressedSize = stream.compressedSize + padding
    totals = addTotals(totals, { streams: 1, blocks, compressedSize, size, padding, checks: [check] })
    if (!read) continue
    for (const block of stream.blocks) {
      const found = readBlockDetails(read, index.block(details.size))
      details.set(block, found)
      const { memory, flags, xzVersion } = found
      totals = addTotals(totals, { memory, hasAllSizes: flags === 'cu', xzVersion })
    }
  }
  return { name, streams, totals, details }
}

/** Turns facts into lines. */
export interface Layout {
  /** What comes before a file is read, and so also before its error. */
  heading?(name: string): Iterable<string>
  /** `number` counts the files that could be listed, from 1. */
  file(facts: FileFacts, number: number): Iterable<string>
  totals(totals: Totals): Iterable<string>
}

export type TableValue = string | number

/** Where a stream or a block is, how long it is, and its ratio. */
export function extent({ compressedOffset, offset, compressedSize, size }: XzBlockInfo): TableValue[] {
  return [compressedOffset, offset, compressedSize, size, formatRatio(compressedSize, size)]
}

/** The name that xz prints for a check. */
export function checkLabel(check: FoundCheck): string {
  if (check === 'sha256') return 'SHA-256'
  return check.startsWith('crc') ? check.toUpperCase() : check[0].toUpperCase() + check.slice(1)
}

/** The names of `checks`, in the order of their numbers in the format. */
export function checkLabels(checks: FoundCheck[]): string[] {
  const all = Array.from({ length: CHECK_ID_COUNT }, (_, id) => checkName(id))
  return checks.length > 0 ? all.filter((check) => checks.includes(check)).map(checkLabel) : ['None']
}
