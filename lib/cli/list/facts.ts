import type { XzBlockInfo, XzStreamInfo } from '../../fs.js'
import { mask } from '../messages/display.js'
import { type BlockDetails, readBlockDetails } from './block-details.js'
import { checkId } from './checks.js'

/** The sums over one file, or several. The last three are known only where block headers were read. */
export interface Totals {
  files: number
  streams: number
  blocks: number
  compressedSize: number
  size: number
  padding: number
  /** One bit for each check ID. */
  checks: number
  memory: number
  hasAllSizes: boolean
  /** The first XZ Utils that reads it is 5.`minorVersion`. */
  minorVersion: number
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
  checks: 0,
  memory: 0,
  hasAllSizes: true,
  minorVersion: 0,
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
    checks: a.checks | b.checks,
    memory: Math.max(a.memory, b.memory),
    hasAllSizes: a.hasAllSizes && b.hasAllSizes,
    minorVersion: Math.max(a.minorVersion, b.minorVersion),
  }
}

/** Given the file's descriptor, this also reads the header of every block. */
export function gatherFacts(name: string, streams: readonly XzStreamInfo[], fd?: number): FileFacts {
  let totals = addTotals(NO_TOTALS, { files: 1 })
  const details = new Map<XzBlockInfo, BlockDetails>()
  for (const stream of streams) {
    const { blockCount, size, padding } = stream
    const compressedSize = stream.compressedSize + padding
    const checks = 1 << checkId(stream.check)
    totals = addTotals(totals, { streams: 1, blocks: blockCount, compressedSize, size, padding, checks })
    if (fd === undefined) continue
    for (const block of stream.blocks) {
      const found = readBlockDetails(fd, stream, block)
      details.set(block, found)
      totals = addTotals(totals, {
        memory: found.memory,
        hasAllSizes: found.flags === 'cu',
        minorVersion: found.minorVersion,
      })
    }
  }
  return { name: mask(name), streams, totals, details }
}

/** Turns facts into lines. */
export interface Layout {
  /** `number` counts the files that could be listed, from 1. */
  file(facts: FileFacts, number: number): Iterable<string>
  totals(totals: Totals): Iterable<string>
}
