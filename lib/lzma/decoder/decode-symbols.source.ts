import { isBelow } from '../../kernels/integers.source.js'
import { scratch, WASM } from '../../kernels/language.source.js'
import { byteAt, window } from '../../kernels/window.source.js'
import { Distance, Length, LengthTable, Overshoot, Probability, Range, State, Table } from '../constants.js'
import {
  adapted,
  lengthState,
  literalTable,
  model,
  probabilities,
  stateAfterLiteral,
  stateAfterMatch,
  stateAfterRep,
  stateAfterShortRep,
} from '../model.source.js'
import { isSlowCopy, plainCopy, tunedCopy } from './copy-match.source.js'
import { lastByte, registers, stagedInput } from './registers.source.js'

const enum Queue {
  /** A source, a target and a length. */
  EntrySize = 3,
  Full = 64 * EntrySize,
}

/** Matches that are decoded and not yet copied. */
const queue: Int32Array = scratch(Int32Array, Queue.Full)

/**
 * Decodes symbols from the staged input into the window: always one, then more while `inPos <= inLimit` and
 * the run and the queue have room. It stops early at any match that is not plain to copy (invalid, near an edge, the end
 * marker) and leaves it pending. In a run without room it stops halfway into a literal, which the caller must undo.
 */
export function decodeSymbols(inLimit: number): void {
  let range = registers.range
  let code = registers.code
  let position = registers.position
  let previousByte = lastByte()
  let state = model.state
  let pendingLength = 0
  let queued = 0

  /** Keeps `range >= 2 ** 24` by shifting in a byte. */
  function normalize(): void {
    if (WASM ? isBelow(range, -Range.TopByte) : (range & Range.TopByte) === 0) {
      range <<= 8
      // `inPos` is no local: one bit in eight needs it, and the loops have no processor register to spare.
      const at = registers.inPos
      code = (code << 8) | stagedInput[at]
      registers.inPos = at + 1
    }
  }

  /** Decodes a bit that decides what comes next. */
  function isZero(index: number): boolean {
    normalize()
    const probability = probabilities[index]
    const bound = Math.imul(range >>> Probability.Bits, probability)
    if (isBelow(code, bound)) {
      range = bound
      probabilities[index] = adapted(probability, -1)
      return true
    } else {
      range -= bound
      code -= bound
      probabilities[index] = probability - (probability >> Probability.MoveBits)
      return false
    }
  }

  // The bits of data, plainly. This is what JavaScript runs.

  /**
   * The same as `isZero(index) ? -1 : 0` for an index that has `probability`, but without a branch: bits of
   * data are too random for one.
   */
  function plainMask(index: number, probability: number): number {
    const bound = Math.imul(range >>> Probability.Bits, probability)
    const ifZero = -+isBelow(code, bound)
    range = range - bound + ((bound + bound - range) & ifZero)
    code = code - bound + (bound & ifZero)
    probabilities[index] = adapted(probability, ifZero)
    return ifZero
  }

  function plainBit(index: number): number {
    normalize()
    const ifZero = plainMask(index, probabilities[index])
    return ifZero + 1
  }

  /** Decodes a number, highest bit first. The bits so far, after a leading 1, are the offset in the table. */
  function plainTree(table: number, bitCount: number): number {
    let index = table + 1
    do {
      // Worked out ahead, so that the next load waits for just one addition after the bit.
      const oneChild = index + index - table + 1
      normalize()
      const ifZero = plainMask(index, probabilities[index])
      index = oneChild + ifZero
    } while (index < table + (1 << bitCount))
    return index - table - (1 << bitCount)
  }

  /** After a match, the byte that would have continued it selects the probabilities, until a bit differs. */
  function plainLiteralAfterMatch(table: number): number {
    const source = position - model.rep0 - 1
    let predicted = byteAt(source + ((source >> 31) & registers.wrapLength))
    let agreeing = 0x100
    let node = 1
    do {
      predicted <<= 1
      const predictedBit = predicted & agreeing
      const index = table + agreeing + predictedBit + node
      normalize()
      const ifZero = plainMask(index, probabilities[index])
      node += node + ifZero + 1
      agreeing &= predictedBit ^ ifZero // 0 unless the bit is as predicted
    } while (node < 0x100)
    return node & 0xff
  }

  /** Appends bits that have no probability: 0 and 1 each take half of the range. */
  function plainEvenBits(bitsSoFar: number, count: number): number {
    let bits = bitsSoFar
    for (let left = count; left > 0; left--) {
      normalize()
      range >>>= 1
      code -= range
      const ifZero = code >> 31
      code += range & ifZero
      bits = (bits << 1) + ifZero + 1
    }
    return bits
  }

  // The same five, tuned for WebAssembly. A `place` is an index into the probabilities, counted in bytes.

  function tunedMask(place: number, probability: number): number {
    const bound = Math.imul(range >>> Probability.Bits, probability)
    // V8 makes a conditional move only of a comparison that nothing else uses, so each is put differently.
    const rest = u64(u32(code)) - u64(u32(bound))
    const ifZero = i32(rest >> 32)
    range = select<number>(bound, range - bound, isBelow(code, bound))
    code = i32(rest) + (bound & ifZero)
    write<u16>(probabilities, place, adapted(probability, ifZero))
    return ifZero
  }

  function tunedBit(index: number): number {
    normalize()
    const ifZero = tunedMask(2 * index, probabilities[index])
    return ifZero + 1
  }

  /** Of two probabilities that were loaded ahead, the one that follows the coming bit. That spares a wait. */
  function following(probability: number, afterZero: number, afterOne: number): number {
    return select<number>(afterOne, afterZero, u32(code) >= u32((range >>> Probability.Bits) * probability))
  }

  function tunedTree(table: number, bitCount: number): number {
    const start = table << 1
    let place = start + 2
    let probability = read<u16>(probabilities, place)
    do {
      const children = 2 * place - start
      const afterZero = read<u16>(probabilities, children)
      const afterOne = read<u16>(probabilities, children + 2)
      normalize()
      const next = following(probability, afterZero, afterOne)
      const ifZero = tunedMask(place, probability)
      probability = next
      place = children + 2 * ifZero + 2
    } while (place < start + (1 << bitCount))
    normalize()
    const ifZero = tunedMask(place, probability)
    return place - start + ifZero + (1 - (1 << bitCount))
  }

  /** Walks the plain tree, and takes the other probability instead at each node that the predicted byte leads to. */
  function tunedLiteralAfterMatch(table: number): number {
    const source = position - model.rep0 - 1
    // It moves up a bit at a time. Above its lowest byte is the node that it has led to.
    let predicted = 0x100 | byteAt(source + ((source >> 31) & registers.wrapLength))
    const start = table << 1
    let plainPlace = start + 2
    let place = plainPlace + agreeingOffset(predicted)
    let probability = read<u16>(probabilities, place)
    do {
      predicted <<= 1
      const predictedPlace = start + 2 * (predicted >> 8)
      const agreeingPlace = predictedPlace + agreeingOffset(predicted)
      const children = 2 * plainPlace - start
      const afterZero = read<u16>(probabilities, children)
      const afterOne = read<u16>(probabilities, children + 2)
      const afterAgreeing = read<u16>(probabilities, agreeingPlace)
      normalize()
      const next = following(probability, afterZero, afterOne)
      const ifZero = tunedMask(place, probability)
      plainPlace = children + 2 * ifZero + 2
      probability = select<number>(afterAgreeing, next, plainPlace === predictedPlace)
      // Compared in 64 bits, for the reason given in `tunedMask`.
      place = select<number>(agreeingPlace, plainPlace, u64(u32(plainPlace)) === u64(u32(predictedPlace)))
    } while (predicted < 0x100 << 7)
    normalize()
    const ifZero = tunedMask(place, probability)
    return (plainPlace - start + ifZero + 1) & 0xff
  }

  /**
   * A loop's end is hard to predict, so two divisions stand in for it. The first yields the bits up to the next
   * byte. The range then has 8 zeros at its end, and no later half is rounded.
   */
  function tunedEvenBits(count: number): number {
    let bits = 0
    let left = count
    normalize()
    const headCount = Math.min(count, 8 - Math.clz32(range))
    const unit = range >>> headCount
    const head = i32(u32(code) / u32(unit))
    const lost = lostInHalving(range, head, headCount)
    const rest = code - head * unit - lost
    // About once in 100,000 times the rounding makes the quotient too large.
    if ((rest >>> 31) + (head >>> headCount) === 0) {
      const tailCount = count - headCount
      const inBits = (tailCount + 7) & ~7
      const next = u32(bswap<number>(read<number>(stagedInput, registers.inPos)))
      const wide = ((u64(u32(rest)) << 32) | u64(next)) >> u64(32 - inBits)
      range = unit << (inBits - tailCount)
      const tail = i32(wide / u64(u32(range)))
      code = i32(wide) - tail * range
      registers.inPos += inBits >> 3
      bits = (head << tailCount) | tail
      left = 0
    }
    return plainEvenBits(bits, left)
  }

  const decodeBit = WASM ? tunedBit : plainBit
  const decodeTree = WASM ? tunedTree : plainTree
  const decodeLiteralAfterMatch = WASM ? tunedLiteralAfterMatch : plainLiteralAfterMatch

  function decodeLength(table: number, positionState: number): number {
    let tree = 0
    let length = 0
    if (isZero(table + LengthTable.IsLow)) {
      tree = LengthTable.Low
      length = Length.Min
    } else if (isZero(table + LengthTable.IsMiddle)) {
      tree = LengthTable.Middle
      length = Length.FirstMiddle
    } else {
      length = decodeTree(table + LengthTable.High, 8)
      length += Length.FirstHigh
    }
    if (tree !== 0) {
      const extra = decodeTree(table + tree + (positionState << 3), 3)
      length += extra
    }
    return length
  }

  function decodeDistance(length: number): number {
    const slot = decodeTree(Table.DistanceSlot + (lengthState(length) << 6), 6)
    let distance = slot
    if (slot >= Distance.FirstSlotWithBits) {
      const bitCount = (slot >> 1) - 1
      distance = (2 | (slot & 1)) << bitCount
      // The bits that have probabilities come lowest first.
      if (slot < Distance.FirstAlignedSlot) {
        const table = Table.DistanceBits + distance - slot
        let node = 1
        for (let place = 0; place < bitCount; place++) {
          const bit = decodeBit(table + node)
          node = (node << 1) | bit
          distance |= bit << place
        }
      } else {
        let middle = 0
        if (WASM) middle = tunedEvenBits(bitCount - 4)
        else middle = plainEvenBits(0, bitCount - 4)
        const mirrored = decodeTree(Table.DistanceAlign, 4)
        distance |=
          (middle << 4) |
          ((mirrored & 1) << 3) |
          ((mirrored & 2) << 1) |
          ((mirrored & 4) >> 1) |
          (mirrored >> 3)
      }
    }
    return distance
  }

  /** Moves the second, third or fourth last distance to the front. */
  function decodeOlderRep(): void {
    let distance = 0
    if (isZero(Table.IsRep1 + state)) distance = model.rep1
    else {
      if (isZero(Table.IsRep2 + state)) distance = model.rep2
      else {
        distance = model.rep3
        model.rep3 = model.rep2
      }
      model.rep2 = model.rep1
    }
    model.rep1 = model.rep0
    model.rep0 = distance
  }

  do {
    const positionState = position & model.positionMask
    const context = (state << 4) | positionState

    if (isZero(Table.IsLiteral + context)) {
      if (position === registers.limit) break
      if (state < State.FirstAfterMatch) previousByte = decodeTree(literalTable(position, previousByte), 8)
      else {
        if (queued > 0) {
          copyQueued(queued)
          queued = 0
          previousByte = byteAt(position - 1)
        }
        previousByte = decodeLiteralAfterMatch(literalTable(position, previousByte))
      }
      window.setUint8(position, previousByte)
      position++
      state = stateAfterLiteral(state)
      continue
    }

    // A short rep is one byte from the last distance, and has no coded length.
    let lengthTable: number = Table.RepLength
    let length = 0
    if (isZero(Table.IsNewDistance + state)) lengthTable = Table.MatchLength
    else if (isZero(Table.IsRep0 + state)) {
      if (isZero(Table.IsShortRep + context)) length = 1
    } else decodeOlderRep()

    if (length === 1) state = stateAfterShortRep(state)
    else {
      length = decodeLength(lengthTable, positionState)
      if (lengthTable === Table.RepLength) state = stateAfterRep(state)
      else {
        state = stateAfterMatch(state)
        model.rep3 = model.rep2
        model.rep2 = model.rep1
        model.rep1 = model.rep0
        model.rep0 = decodeDistance(length)
      }
    }

    const distance = model.rep0
    let source = position - distance - 1
    source += (source >> 31) & registers.wrapLength
    const end = position + length
    const sourceRoom = registers.windowLength - Overshoot.Bytes - length - source
    const isNearEdge = (source | sourceRoom | (registers.limit - Overshoot.Bytes - end)) < 0
    if (isNearEdge || !isBelow(distance, registers.reach) || isSlowCopy(distance, length)) {
      pendingLength = length
      break
    }
    queue[queued] = source
    queue[queued + 1] = position
    queue[queued + 2] = length
    queued += Queue.EntrySize
    position = end
  } while (position < registers.limit && registers.inPos <= inLimit && queued < Queue.Full)
  copyQueued(queued)

  registers.range = range
  registers.code = code
  registers.position = position
  // Not in the loop: V8 discards its compiled code when a rare branch first touches an array.
  registers.pendingLength = pendingLength
  registers.pendingDistance = model.rep0
  model.state = state
}

/** How many bytes behind a literal's plain tree lies the tree for the predicted bit, which is bit 7 of `predicted`. */
function agreeingOffset(predicted: number): number {
  return 0x200 + ((predicted & 0x80) << 2)
}

/** Only a literal needs the bytes before it, so matches wait until then, and their cache misses overlap. */
function copyQueued(queued: number): void {
  for (let entry = 0; entry < queued; entry += Queue.EntrySize) {
    if (WASM) tunedCopy(queue[entry], queue[entry + 1], queue[entry + 2])
    else plainCopy(queue[entry], queue[entry + 1], queue[entry + 2])
  }
}

/**
 * Even bits halve the range one after the other, and each 1 stands for the half that is then left. Were no half
 * rounded down, `count` of them would stand for `bits * (range >>> count)`. This is what they stand for on top:
 * the sum of `(range % 2 ** count) >> (count - place)` over the places of the ones. `count` is at most 8.
 *
 * Each term gets one byte of a 64-bit number, so this is for WebAssembly only.
 * @inline
 */
function lostInHalving(range: number, bits: number, count: number): number {
  const everyByte = (u64(0x01010101) << 32) | u64(0x01010101)
  // Copies that lie 9 bits apart slip by one bit from byte to byte; so do copies 7 bits apart, the other way.
  const slipped = u64(u32((range << (8 - count)) & 0xff)) * ((u64(0x00804020) << 32) | u64(0x10080402))
  const terms = slipped & ((u64(0x7f3f1f0f) << 32) | u64(0x07030100))
  const ones = (u64(u32(bits >> 1)) * ((u64(0x00040810) << 32) | u64(0x20408100))) & everyByte
  return i32(((terms & ((ones << 8) - ones)) * everyByte) >> 56)
}
