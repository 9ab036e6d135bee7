// Turns symbols into decisions for the range encoder, and moves the position and the model's state past them.
import { fields, owned, WASM } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { Distance, Length, LengthTable, Table } from '../constants.js'
import {
  distanceSlot,
  extraBitCount,
  followsMatch,
  lengthState,
  literalTable,
  model,
  stateAfterLiteral,
  stateAfterMatch,
  stateAfterRep,
  stateAfterShortRep,
} from '../model.source.js'
import { Shadow } from './limits.js'
import { Decision, decisions, queue } from './range-encoder.source.js'
import { registers } from './registers.source.js'

/** How many matches with a new distance, and how many long reps, have been written, modulo 2 ** 32. */
export const written = fields({ matches: 0, reps: 0 })

/** The matches that were written while `registers.logs` was set. What lies between them was literals. */
export const matchLog: Int32Array = owned(Int32Array, Shadow.LogSize)

export function writeLiteral(): void {
  const position = registers.position
  const queued = queue.length
  const state = model.state
  const byte = byteAt(position)
  const table = literalTable(position, position === 0 ? 0 : byteAt(position - 1))
  const predicted = position === 0 ? 0 : byteAt(position - model.rep0 - 1)
  const surprises = literalSurprises(byte, predicted, state)

  function plainPutByte(): void {
    // unrolled
    for (let place = 0; place < 8; place++) {
      decisions[queued + (8 - place)] = literalDecision(table, byte, predicted, surprises, place)
    }
  }

  /** The same for WebAssembly, in one store. */
  function tunedPutByte(): void {
    const lanes = literalDecisions(table, byte, predicted, surprises)
    write<v128>(decisions, 2 * queued + 2, lanes)
  }

  const putByte = WASM ? tunedPutByte : plainPutByte

  decisions[queued] = (Table.IsLiteral + (state << 4) + (position & model.positionMask)) << 1
  putByte()
  queue.length = queued + 9
  model.state = stateAfterLiteral(state)
  registers.position = position + 1
}

/** Uses a rep where the distance is one of the last four. A length of 1 needs the very last. */
export function writeMatch(length: number, distance: number): void {
  writeMatchAs(length, distance, 0)
}

/** The same, but with `isNew` at 1 the distance is written out in any case. */
export function writeMatchAs(length: number, distance: number, isNew: number): void {
  const state = model.state
  const rep0 = model.rep0
  const rep1 = model.rep1
  const rep2 = model.rep2
  const positionState = registers.position & model.positionMask
  const context = (state << 4) + positionState
  let queued = queue.length

  function putBit(index: number, bit: number): void {
    decisions[queued] = (index << 1) | bit
    queued++
  }

  /** Highest bit first. */
  function plainPutTree(table: number, bitCount: number, value: number): void {
    const path = value | (1 << bitCount)
    // unrolled
    for (let i = 0; i < bitCount; i++) decisions[queued + i] = (table << 1) + (path >> (bitCount - 1 - i))
    queued += bitCount
  }

  /** The same for WebAssembly, in one store. */
  function tunedPutTree(table: number, bitCount: number, value: number): void {
    const path = value | (1 << bitCount)
    const nodes = i16x8.shr_u(staggered(path), bitCount - 1)
    write<v128>(decisions, 2 * queued, i16x8.add(nodes, i16x8.splat(i16(table << 1))))
    queued += bitCount
  }

  const putTree = WASM ? tunedPutTree : plainPutTree

  function putLength(table: number): void {
    const isLonger = +(length >= Length.FirstMiddle)
    putBit(table + LengthTable.IsLow, isLonger)
    putBit(table + LengthTable.IsMiddle, +(length >= Length.FirstHigh))
    if (length >= Length.FirstHigh) putTree(table + LengthTable.High, 8, length - Length.FirstHigh)
    else {
      // A low length has no second bit.
      queued -= 1 - isLonger
      const trees = LengthTable.Low + isLonger * (LengthTable.Middle - LengthTable.Low)
      putTree(table + trees + (positionState << 3), 3, (length - Length.Min) & 7)
    }
  }

  /** Lowest bit first. Five are always written, as a loop's end would be mispredicted; `bitCount` are kept. */
  function putReverseTree(table: number, bitCount: number, value: number): void {
    let node = 1
    // unrolled
    for (let place = 0; place < 5; place++) {
      node = (node << 1) | ((value >> place) & 1)
      decisions[queued + place] = (table << 1) + node
    }
    queued += bitCount
  }

  function putDistance(): void {
    const slot = distanceSlot(distance)
    const bitCount = extraBitCount(distance)
    const extra = distance & ((1 << bitCount) - 1)
    putTree(Table.DistanceSlot + (lengthState(length) << 6), 6, slot)
    if (slot < Distance.FirstAlignedSlot)
      putReverseTree(Table.DistanceBits + distance - extra - slot, bitCount, extra)
    else {
      decisions[queued] = Decision.EvenBits + bitCount - 4
      decisions[queued + 1] = extra >> 4
      decisions[queued + 2] = extra >> 20
      queued += 3
      putReverseTree(Table.DistanceAlign, 4, extra)
    }
  }

  if (registers.logs !== 0) {
    matchLog[registers.logged] = registers.position
    matchLog[registers.logged + 1] = 2 * length + isNew
    matchLog[registers.logged + 2] = distance
    registers.logged += Shadow.EntrySize
  }
  putBit(Table.IsLiteral + context, 1)
  if (
    (distance !== rep0 && distance !== rep1 && distance !== rep2 && distance !== model.rep3) ||
    isNew !== 0
  ) {
    putBit(Table.IsNewDistance + state, 0)
    putLength(Table.MatchLength)
    putDistance()
    model.rep3 = rep2
    model.rep2 = rep1
    model.rep1 = rep0
    model.state = stateAfterMatch(state)
    written.matches++
  } else {
    putBit(Table.IsNewDistance + state, 1)
    putBit(Table.IsRep0 + state, +(distance !== rep0))
    if (distance === rep0) putBit(Table.IsShortRep + context, +(length > 1))
    else {
      putBit(Table.IsRep1 + state, +(distance !== rep1))
      if (distance !== rep1) {
        putBit(Table.IsRep2 + state, +(distance !== rep2))
        if (distance !== rep2) model.rep3 = rep2
        model.rep2 = rep1
      }
      model.rep1 = rep0
    }
    if (length === 1) model.state = stateAfterShortRep(state)
    else {
      putLength(Table.RepLength)
      model.state = stateAfterRep(state)
      written.reps++
    }
  }
  model.rep0 = distance
  registers.position += length
  queue.length = queued
}

// After a match, the byte that would have continued it is a prediction of the next literal. As long as the
// literal's bits agree with it, each predicted bit selects one of two trees. From then on the plain tree serves.

/** The bits in which a literal differs from its prediction. Where there is none, they differ from the start. */
export function literalSurprises(byte: number, predicted: number, state: number): number {
  return (byte ^ predicted) | (0x100 & ~followsMatch(state))
}

/** Where the tree for the bit `place` of a literal starts, within the literal's table. */
function literalTree(surprises: number, predicted: number, place: number): number {
  return (0x100 + ((predicted << (8 - place)) & 0x100)) & (((surprises >> (place + 1)) - 1) >> 31)
}

/** The decision for the bit `place` of a literal. Shifting out the lower bits leaves its node, doubled, plus the bit. */
export function literalDecision(
  table: number,
  byte: number,
  predicted: number,
  surprises: number,
  place: number,
): number {
  return ((table + literalTree(surprises, predicted, place)) << 1) + ((byte | 0x100) >> place)
}

/** Lane `i` is `value << i`. Lanes cannot be shifted by different counts, but they can be multiplied. */
function staggered(value: number): v128 {
  return i16x8.mul(i16x8.splat(i16(value)), i16x8(1, 2, 4, 8, 16, 32, 64, 128))
}

/**
 * All eight {@link literalDecision}s at once, highest bit first.
 * @inline
 */
export function literalDecisions(table: number, byte: number, predicted: number, surprises: number): v128 {
  const agrees = i16x8.eq(i16x8.shr_u(staggered(surprises), 8), i16x8.splat(0))
  const oneTree = i16x8.splat(0x200)
  const trees = v128.and(i16x8.add(oneTree, v128.and(i16x8.shl(staggered(predicted), 2), oneTree)), agrees)
  return i16x8.add(i16x8.add(trees, i16x8.splat(i16(table << 1))), i16x8.shr_u(staggered(byte | 0x100), 7))
}
