import type { Memory } from '../../memory/memory.js'
import { adapted } from '../adapt.js'
import { Probability, Range } from '../constants.js'
import { workspace } from '../model.js'
import { Segment } from './limits.js'

/**
 * The bits that wait to be coded. An entry is `index << 1 | bit` for a bit with a probability, or the
 * complement of `1 << count | bits` for a run of even bits. No symbol has more than 10 entries for each byte.
 */
export const decisions: Int32Array = /* @__PURE__ */ new Int32Array(10 * (Segment.MaxHorizon + 16))

export const RANGE_OUTPUT_SIZE = 64 << 10
/** What {@link RangeEncoder.finish} adds. */
export const RANGE_TAIL_SIZE = 4

// Engines treat a module's own constants as fixed, but not its imports and exports, nor what is first read in a loop.
const shared = workspace
const ownDecisions = decisions
const adapt = adapted

/** The arithmetic coder. Its output is one long number, of which `low` is the last 32 bits so far. */
export class RangeEncoder {
  bytes: Uint8Array
  length: number = 0
  /** `low`, `range` and `lowAfterShift`: unsigned numbers kept as int32, which a field would box in browsers. */
  private readonly registers: Int32Array = new Int32Array(3)

  constructor(private readonly memory: Memory) {
    this.bytes = memory.bytes(RANGE_OUTPUT_SIZE)
    this.restart()
  }

  restart(): void {
    this.bytes[0] = 0
    this.length = 1
    this.registers.fill(0)[1] = -1
  }

  /** Codes the first `count` {@link decisions} with the active model. The caller sees to the room. */
  encode(count: number): void {
    const { probabilities } = shared
    const queue = ownDecisions
    const { bytes, registers } = this
    let length = this.length | 0
    let low = registers[0]
    let range = registers[1]
    let lowAfterShift = registers[2]
    for (let i = 0; i < count; i++) {
      const decision = queue[i]
      if (decision >= 0) {
        const index = decision >> 1
        const ifOne = (decision << 31) >> 31
        const probability = probabilities[index]
        const bound = Math.imul(range >>> Probability.Bits, probability)
        low = (low + (bound & ifOne)) | 0
        range = ((bound ^ ifOne) + ((range + 1) & ifOne)) | 0 // ifOne ? range - bound : bound
        probabilities[index] = adapt(probability, ifOne)
        if ((range & Range.TopByte) === 0) {
          putTopByte(bytes, length++, low, lowAfterShift)
          lowAfterShift = low <<= 8
          range <<= 8
        }
        continue
      }
      const bits = ~decision
      for (let left = 31 - Math.clz32(bits); left > 0;) {
        // Halving is exact as a shift, so all the bits before the next byte is due go in one loop.
        const stop = Math.max(0, left - 8 + Math.clz32(range))
        while (left > stop) {
          range >>>= 1
          low = (low + (range & ((bits << (32 - left--)) >> 31))) | 0
        }
        range |= 0
        if ((range & Range.TopByte) === 0) {
          putTopByte(bytes, length++, low, lowAfterShift)
          lowAfterShift = low <<= 8
          range <<= 8
        }
      }
    }
    this.length = length
    registers[0] = low
    registers[1] = range
    registers[2] = lowAfterShift
  }

  /** Writes the rest of `low`. */
  finish(): void {
    let [low, , lowAfterShift] = this.registers
    for (let i = 0; i < RANGE_TAIL_SIZE; i++) {
      putTopByte(this.bytes, this.length++, low, lowAfterShift)
      lowAfterShift = low <<= 8
    }
  }

  /** How many bytes no carry can change any more. */
  settledLength(): number {
    let last = this.length - 1
    while (last > 0 && this.bytes[last] === 0xff) last--
    return last
  }

  /** Drops settled bytes, and leaves at least half of the usual room. */
  discard(count: number): void {
    const unsettled = this.bytes.subarray(count, this.length)
    this.length -= count
    if (this.bytes.length - this.length < RANGE_OUTPUT_SIZE / 2) {
      this.bytes = this.memory.bytes(2 * this.bytes.length)
    }
    this.bytes.set(unsettled)
    if (unsettled.buffer !== this.bytes.buffer) this.memory.release(unsettled)
  }

  /** Returns a function that puts the coder back to where it is now, if nothing was discarded in between. */
  mark(): () => void {
    const { length } = this
    const settled = this.settledLength()
    const unsettled = this.bytes.slice(settled, length)
    const registers = this.registers.slice()
    return (): void => {
      this.bytes.set(unsettled, settled)
      this.length = length
      this.registers.set(registers)
    }
  }

  close(): void {
    this.memory.release(this.bytes)
  }
}

/** Between two shifts `low` gains less than 2 ** 32, so it has overflowed exactly if it has become smaller. */
function putTopByte(bytes: Uint8Array, at: number, low: number, lowAfterShift: number): void {
  bytes[at] = low >>> 24
  let carry = +(low >>> 0 < lowAfterShift >>> 0)
  do {
    const sum = bytes[--at] + carry
    bytes[at] = sum
    carry = sum >> 8
  } while (carry !== 0)
}
