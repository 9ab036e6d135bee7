import { littleEndian, viewOf } from '../bytes.js'
import type { Check } from './check.js'

const POLYNOMIAL = 0xedb88320
/** Below this many bytes, making a view costs more than it saves. */
const SHORT_RUN = 96

/** Entry `256 * n + byte` is the remainder of `byte` followed by `n` zero bytes. */
const table = /* @__PURE__ */ new Int32Array(16 * 256)

function fillTable(): void {
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (-(crc & 1) & POLYNOMIAL)
    table[byte] = crc
  }
  for (let i = 256; i < table.length; i++) table[i] = (table[i - 256] >>> 8) ^ table[table[i - 256] & 0xff]
}

/** The remainder of four bytes followed by `row / 256` zero bytes. */
function remainder(table: Int32Array, word: number, row: number): number {
  return (
    table[row + 0x300 + (word & 0xff)] ^
    table[row + 0x200 + ((word >>> 8) & 0xff)] ^
    table[row + 0x100 + ((word >>> 16) & 0xff)] ^
    table[row + (word >>> 24)]
  )
}

/** `end - start` must be a multiple of 16. */
type SlicedUpdate = (state: number, view: DataView, start: number, end: number) => number

/** The engine compiles a closure's table in as a constant. It cannot once a bundler has made it a `var`. */
function slicedUpdateOver(table: Int32Array): SlicedUpdate {
  return (state: number, view: DataView, start: number, end: number): number => {
    let crc = state | 0
    for (let at = start; at < end; at += 16) {
      crc =
        remainder(table, view.getInt32(at + 12, true), 0) ^
        remainder(table, view.getInt32(at + 8, true), 0x400) ^
        remainder(table, view.getInt32(at + 4, true), 0x800) ^
        remainder(table, view.getInt32(at, true) ^ crc, 0xc00)
    }
    return crc
  }
}

const updateSliced: SlicedUpdate = /* @__PURE__ */ slicedUpdateOver(table)

/** The CRC32 of `bytes[start, end)`, unsigned. `before` is that of the data ahead of them. */
export function crc32(bytes: Uint8Array | number[], start: number, end: number, before: number = 0): number {
  if (table[1] === 0) fillTable()
  let crc = ~before
  let at = start
  if (end - start >= SHORT_RUN && !Array.isArray(bytes)) {
    at = end - ((end - start) & 15)
    crc = updateSliced(crc, viewOf(bytes), start, at)
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]) & 0xff]
  return ~crc >>> 0
}

export class Crc32 implements Check {
  private value: number = 0

  update(bytes: Uint8Array, start: number, end: number): void {
    this.value = crc32(bytes, start, end, this.value)
  }

  digest(): number[] {
    return littleEndian(this.value, 4)
  }
}
