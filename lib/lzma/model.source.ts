// LZMA codes data as symbols: a literal is one byte, and a match repeats earlier bytes from some distance back. A rep
// is a match at one of the last four distances. A symbol becomes a few bits, and a range coder codes each bit with a
// probability that it then adapts. The position, the byte before and the state, which sums up the latest kinds of
// symbol, select that probability. Encoder and decoder keep this model in step, so it is never stored.
import { lesser } from '../kernels/integers.source.js'
import { fields, resident, WASM } from '../kernels/language.source.js'
import { Probability, State, Table } from './constants.js'

/** What encoder and decoder both know about the data so far, besides the probabilities. */
export const model = fields({
  state: 0,
  /** The last four distances, latest first. */
  rep0: 0,
  rep1: 0,
  rep2: 0,
  rep3: 0,
  lc: 0,
  literalPositionMask: 0,
  positionMask: 0,
})

/** Laid out by `Table`. The format allows `lc + lp` to be 12, and LZMA2 allows 4. */
export const probabilities: Uint16Array = resident(
  Uint16Array,
  Table.Literal + (Table.LiteralSize << 12) + 8,
  Table.Literal + (Table.LiteralSize << 4) + 8,
)

/** @inline */
export function useProperties(lc: number, lp: number, pb: number): void {
  model.lc = lc
  model.literalPositionMask = (1 << lp) - 1
  model.positionMask = (1 << pb) - 1
}

/** Forgets everything. */
export function resetModel(lc: number, lp: number, pb: number): void {
  model.state = 0
  model.rep0 = 0
  model.rep1 = 0
  model.rep2 = 0
  model.rep3 = 0
  useProperties(lc, lp, pb)
  const count = Table.Literal + (Table.LiteralSize << (lc + lp))
  if (WASM) {
    for (let i = 0; i < count; i += 8) write<v128>(probabilities, 2 * i, i16x8.splat(Probability.Even))
  } else probabilities.fill(Probability.Even, 0, count)
}

/** Where the probabilities for the literal at `position` start. */
export function literalTable(position: number, previousByte: number): number {
  return (
    Table.Literal +
    (((position & model.literalPositionMask) << model.lc) + ((previousByte << model.lc) >> 8)) *
      Table.LiteralSize
  )
}

/**
 * A probability after its bit. `ifZero` is -1 for a 0, and 0 for a 1. Without a branch, this equals
 * `ifZero ? p + ((2048 - p) >> 5) : p - (p >> 5)`: both move `p` a 32nd of the way, to 2048 or to 31.
 */
export function adapted(probability: number, ifZero: number): number {
  return probability - ((probability + (ifZero & (31 - Probability.One))) >> Probability.MoveBits)
}

// The state machine, as arithmetic: a branch on the state would be mispredicted often.

/** 0 0 0 0 1 2 3 4 5 6 4 5 for the states 0 to 11. */
export function stateAfterLiteral(state: number): number {
  return (state - 3 - (((9 - state) >> 31) & 3)) & ((3 - state) >> 31)
}

export function stateAfterMatch(state: number): number {
  return State.LiteralThenMatch + (followsMatch(state) & (State.MatchThenMatch - State.LiteralThenMatch))
}

export function stateAfterRep(state: number): number {
  return State.LiteralThenRep + (followsMatch(state) & (State.MatchThenRep - State.LiteralThenRep))
}

export function stateAfterShortRep(state: number): number {
  return State.LiteralThenShortRep + (followsMatch(state) & (State.MatchThenRep - State.LiteralThenShortRep))
}

/** All ones if the last symbol was not a literal, else 0. */
export function followsMatch(state: number): number {
  return (State.FirstAfterMatch - 1 - state) >> 31
}

// A distance is coded as its slot, and then its extra bits.

/** How many bits of a distance follow its slot. */
export function extraBitCount(distance: number): number {
  return 30 - Math.clz32(distance | 2)
}

/** The distance itself below 4; from there on, its bit length and second bit. */
export function distanceSlot(distance: number): number {
  return (extraBitCount(distance) << 1) + (distance >>> extraBitCount(distance))
}

/** Which of the four trees of slots goes with a length. */
export function lengthState(length: number): number {
  return lesser(length - 2, 3)
}
