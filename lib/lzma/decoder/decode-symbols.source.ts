import { Distance, Length, LengthTable, Probability, Range, State, Table } from '../constants.js'
import { adapted } from '../adapt.js'
import { lengthState } from '../distance-slot.js'
import { type Model, workspace } from '../model.js'
import { stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../state.js'
import { type Registers, stagedInput } from './registers.js'
import { Overshoot, type Window } from './window.js'

const enum Queue {
  /** A source, a target and a length. */
  EntrySize = 3,
  Full = 64 * EntrySize,
}

/** Matches that are decoded and not yet copied. */
const queue = /* @__PURE__ */ new Int32Array(Queue.Full)

/**
 * Decodes symbols from the staged input into the window: always one, then more while `inPos <= inLimit` and
 * the run and the queue have room. It stops early at any match that is not plain to copy (invalid, near an edge, the end
 * marker) and leaves it in `pendingLength`. The model must be active. In a run without room it stops
 * halfway into a literal, which the caller must undo.
 */
export function decodeSymbols(registers: Registers, model: Model, window: Window, inLimit: number): void {
  const probabilities = workspace.probabilities
  const view = window.view
  const limit = window.limit | 0
  const wrapLength = window.wrapLength | 0
  const lastSource = window.bytes.length - Overshoot.Bytes
  const reach = window.reach | 0
  const positionMask = model.positionMask | 0
  const literalPositionMask = model.literalPositionMask | 0
  const lc = model.lc | 0
  let range = registers.range | 0
  let code = registers.code | 0
  let inPos = registers.inPos | 0
  let position = window.position | 0
  let previousByte = window.previousByte() | 0
  let state = model.state | 0
  let rep0 = model.rep0 | 0
  let pendingLength = 0
  let queued = 0

  /** Keeps `range >= 2 ** 24` by shifting in a byte. */
  function normalize(): void {
    if ((range & Range.TopByte) === 0) {
      range <<= 8
      code = (code << 8) | stagedInput[inPos]
      inPos++
    }
  }

  /** Decodes a bit that decides what comes next. */
  function isZero(index: number): boolean {
    normalize()
    const probability = probabilities[index]
    const bound = Math.imul(range >>> Probability.Bits, probability)
    if (code >>> 0 < bound >>> 0) {
      range = bound
      probabilities[index] = probability + ((Probability.One - probability) >> Probability.MoveBits)
      return true
    } else {
      range = (range - bound) | 0
      code = (code - bound) | 0
      probabilities[index] = probability - (probability >> Probability.MoveBits)
      return false
    }
  }

  /** The same as `isZero(index) ? 0 : 1`, with masks: bits of data are too random to branch on. */
  function decodeBit(index: number, probability: number): number {
    normalize()
    const bound = Math.imul(range >>> Probability.Bits, probability)
    const bit = +(code >>> 0 >= bound >>> 0)
    const ifOne = -bit | 0
    range = (bound + ((range - bound - bound) & ifOne)) | 0
    code = (code - (bound & ifOne)) | 0
    probabilities[index] = adapted(probability, ifOne)
    return bit
  }

  /** Decodes a number, highest bit first. The bits so far, after a leading 1, are the offset in the table. */
  function decodeTree(table: number, bitCount: number): number {
    let index = table + 1
    do {
      // Worked out ahead, so that the next load waits for just one addition after the bit.
      const zeroChild = index + index - table
      const bit = decodeBit(index, probabilities[index])
      index = zeroChild + bit
    } while (index < table + (1 << bitCount))
    return index - table - (1 << bitCount)
  }

  /** After a match, the byte that would have continued it selects the probabilities, until a bit differs. */
  function decodeLiteralAfterMatch(table: number): number {
    const source = position - rep0 - 1
    let predicted = view.getUint8(source + ((source >> 31) & wrapLength))
    let agreeing = 0x100
    let node = 1
    do {
      predicted <<= 1
      const predictedBit = predicted & agreeing
      const index = table + agreeing + predictedBit + node
      const bit = decodeBit(index, probabilities[index])
      node = (node << 1) | bit
      agreeing &= predictedBit ^ (bit - 1) // 0 unless the bit is as predicted
    } while (node < 0x100)
    return node & 0xff
  }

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

  /** Decodes a bit that has no probability: 0 and 1 each take half of the range. */
  function decodeEvenBit(): number {
    normalize()
    range >>>= 1
    code = (code - range) | 0
    const ifZero = code >> 31
    code = (code + (range & ifZero)) | 0
    return ifZero + 1
  }

  function decodeDistance(length: number): number {
    const slot = decodeTree(Table.DistanceSlot + (lengthState(length) << 6), 6)
    let distance = slot
    if (slot >= Distance.FirstSlotWithBits) {
      const bitCount = (slot >> 1) - 1
      let node = 1
      distance = 2 | (slot & 1)
      // The bits that have probabilities come lowest first.
      if (slot < Distance.FirstAlignedSlot) {
        distance <<= bitCount
        const table = Table.DistanceBits + distance - slot
        for (let place = 0; place < bitCount; place++) {
          const bit = decodeBit(table + node, probabilities[table + node])
          node = (node << 1) | bit
          distance |= bit << place
        }
      } else {
        for (let left = bitCount - 4; left > 0; left--) {
          const bit = decodeEvenBit()
          distance = (distance << 1) | bit
        }
        const mirrored = decodeTree(Table.DistanceAlign, 4)
        distance =
          (distance << 4) |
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
    model.rep1 = rep0
    rep0 = distance | 0
  }

  do {
    const positionState = position & positionMask
    const context = (state << 4) | positionState

    if (isZero(Table.IsLiteral + context)) {
      if (position === limit) break
      if (queued > 0) {
        copyQueued(view, queued)
        queued = 0
        previousByte = view.getUint8(position - 1)
      }
      const literalContext = ((position & literalPositionMask) << lc) | (previousByte >> (8 - lc))
      const table = Table.Literal + literalContext * Table.LiteralSize
      if (state < State.FirstAfterMatch) previousByte = decodeTree(table, 8)
      else previousByte = decodeLiteralAfterMatch(table)
      view.setUint8(position, previousByte)
      position++
      state = stateAfterLiteral(state)
      continue
    }

    // A short rep is one byte from the last distance, and has no coded length.
    let lengthTable = Table.RepLength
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
        model.rep1 = rep0
        rep0 = decodeDistance(length)
      }
    }

    let source = position - rep0 - 1
    source = source + ((source >> 31) & wrapLength)
    const end = position + length
    const isPlain =
      rep0 >>> 0 < reach >>> 0 &&
      source >= 0 &&
      source + length <= lastSource &&
      end + Overshoot.Bytes <= limit
    if (!isPlain || (rep0 < 3 && length > 32)) {
      pendingLength = length
      break
    }
    queue[queued] = source
    queue[queued + 1] = position
    queue[queued + 2] = length
    queued += Queue.EntrySize
    position = end
  } while (position < limit && inPos <= inLimit && queued < Queue.Full)
  copyQueued(view, queued)

  registers.range = range
  registers.code = code
  registers.inPos = inPos
  registers.pendingLength = pendingLength
  window.position = position
  model.state = state
  model.rep0 = rep0
}

/**
 * Only a literal needs the bytes before it, so matches wait until then, and their cache misses overlap. Whole
 * words are copied, and so up to `Overshoot.Bytes` too many.
 */
function copyQueued(view: DataView, queued: number): void {
  for (let entry = 0; entry < queued; entry += Queue.EntrySize) {
    const source = queue[entry]
    const target = queue[entry + 1]
    const length = queue[entry + 2]
    // A word would overlap itself.
    if ((target - source) >>> 0 < 4) {
      for (let i = 0; i < length; i++) view.setUint8(target + i, view.getUint8(source + i))
      continue
    }
    let done = 0
    do {
      // unrolled
      for (let word = 0; word < 4; word++) {
        view.setInt32(target + done + word * 4, view.getInt32(source + done + word * 4, true), true)
      }
      done += 16
    } while (done < length)
  }
}
