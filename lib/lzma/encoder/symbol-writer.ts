import { Distance, Length, LengthTable, State, Table } from '../constants.js'
import type { Model } from '../model.js'
import { stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../state.js'
import { distanceSlot, extraBitCount, lengthState } from './distance-slot.js'
import type { InputWindow } from './input-window.js'
import { decisions, type RangeEncoder } from './range-encoder.js'

const queue = decisions

/** Turns symbols into decisions for the range encoder, and moves the window and the model's state past them. */
export class SymbolWriter {
  /** Symbols written so far, for those who keep prices up to date. They may lower the counts. */
  matchCount: number = 0
  repCount: number = 0
  private queued: number = 0

  constructor(
    private readonly model: Model,
    private readonly window: InputWindow,
    private readonly coder: RangeEncoder,
  ) {}

  literal(): void {
    const { model, window } = this
    const { bytes, position } = window
    const { state } = model
    const table = model.literalTable(position, position === 0 ? 0 : bytes[position - 1])
    const byte = bytes[position]
    let at = putBit(this.queued, Table.IsLiteral + (state << 4) + (position & model.positionMask), 0)
    if (state < State.FirstAfterMatch) at = putTree(at, table, 8, byte)
    else at = putLiteralAfterMatch(at, table, byte, bytes[position - model.rep0 - 1])
    this.queued = at
    model.state = stateAfterLiteral(state)
    window.position = position + 1
  }

  /** Uses a rep where the distance is one of the last four. A length of 1 needs the very last. */
  match(length: number, distance: number): void {
    const { model, window } = this
    const { state, rep0 } = model
    const positionState = window.position & model.positionMask
    const context = (state << 4) + positionState
    let at = putBit(this.queued, Table.IsLiteral + context, 1)
    window.position += length

    if (distance !== rep0 && distance !== model.rep1 && distance !== model.rep2 && distance !== model.rep3) {
      at = putBit(at, Table.IsNewDistance + state, 0)
      at = putLength(at, Table.MatchLength, length, positionState)
      this.queued = putDistance(at, distance, length)
      model.rep3 = model.rep2
      model.rep2 = model.rep1
      model.rep1 = rep0
      model.rep0 = distance
      model.state = stateAfterMatch(state)
      this.matchCount = (this.matchCount + 1) & 0xfffffff
      return
    }

    at = putBit(at, Table.IsNewDistance + state, 1)
    at = putBit(at, Table.IsRep0 + state, +(distance !== rep0))
    if (distance === rep0) at = putBit(at, Table.IsShortRep + context, +(length > 1))
    else at = this.putOlderRep(at, distance)
    if (length === 1) model.state = stateAfterShortRep(state)
    else {
      at = putLength(at, Table.RepLength, length, positionState)
      model.state = stateAfterRep(state)
      this.repCount = (this.repCount + 1) & 0xfffffff
    }
    this.queued = at
  }

  endMarker(): void {
    this.match(Length.Min, Distance.EndMarker)
    this.window.position -= Length.Min
  }

  /** Codes the symbols so far, which also updates the probabilities. Due before any other coder runs. */
  commit(): void {
    this.coder.encode(this.queued)
    this.queued = 0
  }

  private putOlderRep(at: number, distance: number): number {
    const { model } = this
    at = putBit(at, Table.IsRep1 + model.state, +(distance !== model.rep1))
    if (distance !== model.rep1) {
      at = putBit(at, Table.IsRep2 + model.state, +(distance !== model.rep2))
      if (distance !== model.rep2) model.rep3 = model.rep2
      model.rep2 = model.rep1
    }
    model.rep1 = model.rep0
    model.rep0 = distance
    return at
  }
}

// Each of these queues decisions from `at` on, and returns where the next one goes.

const putBit = (at: number, index: number, bit: number): number => {
  queue[at] = (index << 1) | bit
  return (at + 1) | 0
}

/** Highest bit first. Shifting out the later bits leaves the bit's node, doubled, plus the bit. */
const putTree = (at: number, table: number, bitCount: number, value: number): number => {
  const path = value | (1 << bitCount)
  for (let later = bitCount - 1; later >= 0; later--) queue[at++] = (table << 1) + (path >> later)
  return at
}

/** Lowest bit first. */
const putReverseTree = (at: number, table: number, bitCount: number, value: number): number => {
  for (let place = 0, node = 1; place < bitCount; place++) {
    node = (node << 1) | ((value >> place) & 1)
    queue[at++] = (table << 1) + node
  }
  return at
}

/** The byte that would have continued the last match selects the probabilities, until a bit differs. */
const putLiteralAfterMatch = (at: number, table: number, byte: number, predicted: number): number => {
  const path = byte | 0x100
  for (let later = 7; later >= 0; later--) {
    const ifAgreeing = ((((byte ^ predicted) >> later) >> 1) - 1) >> 31
    const tree = (0x100 << ((predicted >> later) & 1)) & ifAgreeing
    queue[at++] = ((table + tree) << 1) + (path >> later)
  }
  return at
}

const putLength = (at: number, table: number, length: number, positionState: number): number => {
  const isLonger = +(length >= Length.FirstMiddle)
  at = putBit(at, table + LengthTable.IsLow, isLonger)
  if (length >= Length.FirstHigh) {
    at = putBit(at, table + LengthTable.IsMiddle, 1)
    return putTree(at, table + LengthTable.High, 8, length - Length.FirstHigh)
  }
  // A low length has no second bit, so its tree overwrites this one.
  putBit(at, table + LengthTable.IsMiddle, 0)
  const tree = LengthTable.Low + isLonger * (LengthTable.Middle - LengthTable.Low) + (positionState << 3)
  return putTree(at + isLonger, table + tree, 3, (length - Length.Min) & 7)
}

const putDistance = (at: number, distance: number, length: number): number => {
  const slot = distanceSlot(distance)
  const bitCount = extraBitCount(distance)
  const extra = distance & ((1 << bitCount) - 1)
  at = putTree(at, Table.DistanceSlot + (lengthState(length) << 6), 6, slot)
  if (slot < Distance.FirstAlignedSlot) {
    return putReverseTree(at, Table.DistanceBits + distance - extra - slot, bitCount, extra)
  }
  queue[at] = ~((extra | (1 << bitCount)) >> 4)
  return putReverseTree(at + 1, Table.DistanceAlign, 4, extra)
}
