import { isBelow, lesser } from '../../kernels/integers.source.js'
import { fields, owned, scratch } from '../../kernels/language.source.js'
import { Probability, Range } from '../constants.js'
import { adapted, probabilities } from '../model.source.js'
import { RangeOutput, Span } from './limits.js'
import { registers } from './registers.source.js'

/**
 * The bits that wait to be coded. A bit with a probability is one entry, `index << 1 | bit`. A run of even bits
 * is three: `Decision.EvenBits` plus their count, then their low and their high 16. No symbol has more than 10
 * entries for each byte.
 */
export const decisions: Uint16Array = scratch(Uint16Array, 10 * (Span.MaxHorizon + 16))
export const queue = fields({ length: 0 })

export const enum Decision {
  EvenBits = 0x8000,
}

export const output: Uint8Array = owned(Uint8Array, RangeOutput.Size)

/** {@link sumOfHalves} for each range below 16, and each four bits. */
const smallSums: Uint8Array = scratch(Uint8Array, 16 * 16)

export function prepareRangeEncoder(): void {
  for (let index = 0; index < 16 * 16; index++) {
    let sum = 0
    for (let bit = 0; bit < 4; bit++) sum += ((index >> bit) & 1) * (index >> (8 - bit))
    smallSums[index] = sum
  }
}

/** What four even bits add to `low`. Each halves the range, rounding down, and adds that half if it is 1. */
function sumOfHalves(range: number, bits: number): number {
  return (Math.imul(range >>> 4, bits) + smallSums[((range & 15) << 4) | bits]) | 0
}

/**
 * Between two shifts `low` gains less than 2 ** 32, so it has overflowed exactly if it has become smaller.
 * @inline
 */
function putTopByte(length: number, low: number, lowAfterShift: number): void {
  output[length] = low >>> 24
  let sum = +isBelow(low, lowAfterShift) << 8
  let at = length
  do {
    at--
    sum = output[at] + (sum >> 8)
    output[at] = sum
  } while (sum > 0xff)
}

/** Codes the {@link decisions}, which also updates the probabilities. The caller sees to the room. */
export function codeDecisions(): void {
  const count = queue.length
  let length = registers.outputLength
  let low = registers.low
  let lowAfterShift = registers.lowAfterShift
  let range = registers.range

  function normalize(): void {
    if ((range & Range.TopByte) === 0) {
      putTopByte(length, low, lowAfterShift)
      length++
      low <<= 8
      lowAfterShift = low
      range <<= 8
    }
  }

  for (let i = 0; i < count; i++) {
    const decision = decisions[i]
    if (decision < Decision.EvenBits) {
      const index = decision >> 1
      const ifOne = (decision << 31) >> 31
      const probability = probabilities[index]
      const bound = Math.imul(range >>> Probability.Bits, probability)
      low = (low + (bound & ifOne)) | 0
      range = ((bound ^ ifOne) + ((range + 1) & ifOne)) | 0 // ifOne ? range - bound : bound
      probabilities[index] = adapted(probability, ~ifOne)
      normalize()
      continue
    }
    const bits = decisions[i + 1] | (decisions[i + 2] << 16)
    i += 2
    for (let left = decision - Decision.EvenBits; left > 0;) {
      // All the bits before the next byte is due go at once. They are at most eight, and zeros after them add nothing.
      const taken = lesser(left, 8 - Math.clz32(range))
      const eight = ((bits << (32 - left)) >>> 24) & (0xff00 >> taken)
      low = (low + sumOfHalves(range, eight >> 4) + sumOfHalves(range >>> 4, eight & 15)) | 0
      range >>>= taken
      left -= taken
      normalize()
    }
  }
  queue.length = 0
  registers.outputLength = length
  registers.low = low
  registers.lowAfterShift = lowAfterShift
  registers.range = range
}

/** Writes the rest of `low`. */
export function finishRange(): void {
  for (let i = 0; i < RangeOutput.TailSize; i++) {
    putTopByte(registers.outputLength, registers.low, registers.lowAfterShift)
    registers.outputLength++
    registers.low <<= 8
    registers.lowAfterShift = registers.low
  }
}
