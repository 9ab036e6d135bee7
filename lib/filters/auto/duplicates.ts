import { clz32, imul } from '../../math.js'
import type { Memory } from '../../memory/memory.js'

/** Only a sample of the positions is remembered: one in this many. They are called anchors. */
const ANCHOR_SPACING = 128

/** The bytes that a {@link DuplicateFinder} holds. */
export function duplicateFinderSize(dictSize: number): number {
  return 4 << Math.min(20, 32 - clz32(dictSize / ANCHOR_SPACING))
}

/**
 * Tells how much of a cell repeats earlier cells, from a sample. A hash of the last 32 bytes picks the anchors,
 * so that two copies of some data have the same ones.
 */
export class DuplicateFinder {
  /** For each anchor: 16 more bits of its hash, and the number of the last cell that had it. */
  private readonly anchors: Int32Array
  private cellNumber: number = 0

  constructor(
    dictSize: number,
    private readonly memory: Memory,
  ) {
    this.anchors = new Int32Array(memory.allocate(duplicateFinderSize(dictSize))).fill(0)
  }

  /** Takes the next cell. Entry `n` of the result counts its bytes that were last seen `n` cells before it. */
  add(bytes: Uint8Array, maxCellsBack: number): number[] {
    const { anchors } = this
    const shift = clz32(anchors.length) + 1
    const repeated = new Array<number>(maxCellsBack + 1).fill(0)
    const cellNumber = ++this.cellNumber & 0xffff
    let hash = 0
    for (let at = 0; at < bytes.length; at++) {
      hash = ((hash << 1) + imul(bytes[at] + 1, 0x2c9277b5)) | 0
      if (hash >>> 0 >= 2 ** 32 / ANCHOR_SPACING) continue
      const slot = imul(hash, 0x9e3779b1) >>> shift
      const cellsBack = (cellNumber - anchors[slot]) & 0xffff
      const isKnown = anchors[slot] >>> 16 === (hash & 0xffff)
      if (isKnown && cellsBack > 0 && cellsBack <= maxCellsBack) repeated[cellsBack] += ANCHOR_SPACING
      anchors[slot] = (hash << 16) | cellNumber
    }
    return repeated
  }

  close(): void {
    this.memory.release(this.anchors)
  }
}
