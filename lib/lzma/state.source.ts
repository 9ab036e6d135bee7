import { State } from './constants.js'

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
