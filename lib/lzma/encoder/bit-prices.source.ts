import { scratch, WASM } from '../../kernels/language.source.js'
import { byteAt } from '../../kernels/window.source.js'
import { Probability, Table } from '../constants.js'
import { literalTable, model, probabilities } from '../model.source.js'
import { literalDecision, literalDecisions, literalSurprises } from './symbol-writer.source.js'

/** A price is a count of bits, in 32nds, shifted left so that the low bits are free to name an edge. */
export const enum Price {
  Shift = 13,
  OneBit = 32 << Shift,
}

/** By the chance of the bit that is coded. */
const priceOfChance: Int32Array = scratch(Int32Array, Probability.One)

export function prepareBitPrices(): void {
  // Probabilities stay 31 or more away from both ends. Whole-number arithmetic is the same in every engine.
  for (let chance = 1; chance < Probability.One; chance++) {
    let logarithm = 31 - Math.clz32(chance)
    let mantissa = chance << (14 - logarithm)
    // Squaring doubles a logarithm, so each round yields one more binary place of it.
    for (let place = 0; place < 6; place++) {
      mantissa = (mantissa * mantissa) >> 14
      const bit = mantissa >> 15
      logarithm = (logarithm << 1) | bit
      mantissa >>= bit
    }
    priceOfChance[chance] = (((Probability.Bits << 6) - logarithm) >> 1) << Price.Shift
  }
}

/** The price of a bit that has this chance, out of `Probability.One`. */
export function chancePrice(chance: number): number {
  return priceOfChance[chance]
}

/** The price of a bit under the probability at `index`. */
export function bitPrice(index: number, bit: number): number {
  return priceOfChance[probabilities[index] ^ (-bit & (Probability.One - 1))]
}

// The prices below are for a state and a last distance that need not be the model's.

function stateContext(state: number, position: number): number {
  return (state << 4) | (position & model.positionMask)
}

/** The price of a symbol's first bit, which is 0 for a literal. */
export function isLiteralPrice(state: number, position: number, bit: number): number {
  return bitPrice(Table.IsLiteral + stateContext(state, position), bit)
}

export function newDistancePrice(state: number, position: number): number {
  return isLiteralPrice(state, position, 1) + bitPrice(Table.IsNewDistance + state, 0)
}

function anyRepPrice(state: number, position: number): number {
  return isLiteralPrice(state, position, 1) + bitPrice(Table.IsNewDistance + state, 1)
}

/** The price of saying that a symbol uses the last distance, for one byte or for more. */
export function rep0Price(state: number, position: number, isLong: number): number {
  return (
    anyRepPrice(state, position) +
    bitPrice(Table.IsRep0 + state, 0) +
    bitPrice(Table.IsShortRep + stateContext(state, position), isLong)
  )
}

/** The same for the distance of `rank` 1, 2 or 3. */
export function olderRepPrice(state: number, position: number, rank: number): number {
  return (
    anyRepPrice(state, position) +
    bitPrice(Table.IsRep0 + state, 1) +
    bitPrice(Table.IsRep1 + state, rank >> 1) +
    (bitPrice(Table.IsRep2 + state, rank & 1) & -(rank >> 1))
  )
}

/** The price of the byte at `position` as a literal. */
function plainLiteralPrice(state: number, position: number, rep0: number): number {
  const table = literalTable(position, byteAt(position - 1))
  const byte = byteAt(position)
  const predicted = byteAt(position - rep0 - 1)
  const surprises = literalSurprises(byte, predicted, state)
  let sum = isLiteralPrice(state, position, 0)
  // unrolled
  for (let place = 0; place < 8; place++) {
    const decision = literalDecision(table, byte, predicted, surprises, place)
    sum += bitPrice(decision >> 1, decision & 1)
  }
  return sum
}

/** {@link plainLiteralPrice} for WebAssembly, with the eight bits side by side. */
function tunedLiteralPrice(state: number, position: number, rep0: number): number {
  const table = literalTable(position, byteAt(position - 1))
  const byte = byteAt(position)
  const predicted = byteAt(position - rep0 - 1)
  const surprises = literalSurprises(byte, predicted, state)
  let sum = isLiteralPrice(state, position, 0)
  const lanes = literalDecisions(table, byte, predicted, surprises)
  const offsets = v128.and(lanes, i16x8.splat(-2))
  let chances = lanes
  // unrolled
  for (let lane = 0; lane < 8; lane++) {
    chances = i16x8.replace_lane(
      chances,
      lane,
      i16(read<u16>(probabilities, i16x8.extract_lane_u(offsets, lane))),
    )
  }
  const ifOne = i16x8.shr_s(i16x8.shl(lanes, 15), 15)
  chances = i16x8.shl(v128.xor(chances, i16x8.shr_u(ifOne, 16 - Probability.Bits)), 2)
  // unrolled
  for (let lane = 0; lane < 8; lane++) sum += read<number>(priceOfChance, i16x8.extract_lane_u(chances, lane))
  return sum
}

export const literalPrice = WASM ? tunedLiteralPrice : plainLiteralPrice
