import { littleEndian, viewOf } from '../bytes.js'
import type { Check } from './check.js'

const POLYNOMIAL_LOW = 0xd7870f42
const POLYNOMIAL_HIGH = 0xc96c5795
/** Below this many bytes, making a view costs more than it saves. */
const SHORT_RUN = 96

/** Entry `256 * n + byte` is one half of the remainder of `byte` followed by `n` zero bytes. */
const lows = /* @__PURE__ */ new Int32Array(8 * 256)
const highs = /* @__PURE__ */ new Int32Array(8 * 256)

function fillTables(): void {
  for (let byte = 0; byte < 256; byte++) {
    let low = byte
    let high = 0
    for (let bit = 1; bit <= 64; bit++) {
      const ifOdd = -(low & 1)
      low = ((low >>> 1) | (high << 31)) ^ (ifOdd & POLYNOMIAL_LOW)
      high = (high >>> 1) ^ (ifOdd & POLYNOMIAL_HIGH)
      if (bit % 8 !== 0) continue
      lows[(bit - 8) * 32 + byte] = low
      highs[(bit - 8) * 32 + byte] = high
    }
  }
}

/** `state` is the low and the high half. `end - start` must be a multiple of 8. */
type SlicedUpdate = (state: Int32Array, view: DataView, start: number, end: number) => void

/** The engine compiles a closure's tables in as constants. It cannot once a bundler has made them `var`s. */
function slicedUpdateOver(lows: Int32Array, highs: Int32Array): SlicedUpdate {
  return (state: Int32Array, view: DataView, start: number, end: number): void => {
    let low = state[0]
    let high = state[1]
    for (let at = start; at < end; at += 8) {
      const first = view.getInt32(at, true) ^ low
      const second = view.getInt32(at + 4, true) ^ high
      const a = 0x700 | (first & 0xff)
      const b = 0x600 | ((first >>> 8) & 0xff)
      const c = 0x500 | ((first >>> 16) & 0xff)
      const d = 0x400 | (first >>> 24)
      const e = 0x300 | (second & 0xff)
      const f = 0x200 | ((second >>> 8) & 0xff)
      const g = 0x100 | ((second >>> 16) & 0xff)
      const h = second >>> 24
      low = lows[a] ^ lows[b] ^ (lows[c] ^ lows[d]) ^ (lows[e] ^ lows[f] ^ (lows[g] ^ lows[h]))
      high = highs[a] ^ highs[b] ^ (highs[c] ^ highs[d]) ^ (highs[e] ^ highs[f] ^ (highs[g] ^ highs[h]))
    }
    state[0] = low
    state[1] = high
  }
}

const updateSliced: SlicedUpdate = /* @__PURE__ */ slicedUpdateOver(lows, highs)

/** The CRC64 of ECMA-182, on pairs of int32. */
export class Crc64 implements Check {
  private readonly state: Int32Array = new Int32Array(2).fill(-1)

  update(bytes: Uint8Array, start: number, end: number): void {
    if (lows[1] === 0) fillTables()
    const { state } = this
    let at = start
    if (end - start >= SHORT_RUN) {
      at = end - ((end - start) & 7)
      updateSliced(state, viewOf(bytes), start, at)
    }
    for (; at < end; at++) {
      const index = (state[0] ^ bytes[at]) & 0xff
      state[0] = ((state[0] >>> 8) | (state[1] << 24)) ^ lows[index]
      state[1] = (state[1] >>> 8) ^ highs[index]
    }
  }

  digest(): number[] {
    return littleEndian(~this.state[0] >>> 0, 4).concat(littleEndian(~this.state[1] >>> 0, 4))
  }
}
