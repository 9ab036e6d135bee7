import { Distance, Length, LengthTable, Table } from '../constants.js'
import { distanceSlot, extraBitCount, lengthState } from '../distance-slot.js'
import type { Model } from '../model.js'
import { stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../state.js'
import type { InputWindow } from './input-window.js'
import { literalSurprises, literalTree } from './literal-tree.js'
import { decisions, type RangeEncoder } from './range-encoder.js'

/** Turns symbols into decisions for the range encoder, and moves the window and the model's state past them. */
export class SymbolWriter {
  /** Symbols written so far, for those who keep prices up to date. They may set the counts. */
  matchCount: number = 0
  repCount: number = 0
  private queued: number = 0

  constructor(
    private readonly model: Model,
    private readonly window: InputWindow,
    private readonly coder: RangeEncoder,
  ) {}

  literal(): void {
    const { model, window, queued } = this
    const { bytes, position } = window
    const { state } = model
    const byte = bytes[position]
    const table = model.literalTable(position, position === 0 ? 0 : bytes[position - 1])
    const predicted = position === 0 ? 0 : bytes[position - model.rep0 - 1]
    const surprises = literalSurprises(byte, predicted, state)
    decisions[queued] = (Table.IsLiteral + (state << 4) + (position & model.positionMask)) << 1
    // unrolled
    for (let place = 0; place < 8; place++) {
      // Shifting out the lower bits leaves this bit's node, doubled, plus the bit.
      decisions[queued + 8 - place] =
        ((table + literalTree(surprises, predicted, place)) << 1) + ((byte | 0x100) >> place)
    }
    this.queued = queued + 9
    model.state = stateAfterLiteral(state)
    window.position = position + 1
  }

  /** Uses a rep where the distance is one of the last four. A length of 1 needs the very last. */
  match(length: number, distance: number): void {
    const { model, window } = this
    const { state, rep0, rep1, rep2 } = model
    const positionState = window.position & model.positionMask
    const context = (state << 4) + positionState
    let queued = this.queued | 0

    function putBit(index: number, bit: number): void {
      decisions[queued] = (index << 1) | bit
      queued++
    }

    /** Highest bit first. */
    function putTree(table: number, bitCount: number, value: number): void {
      // unrolled
      for (let place = 0; place < bitCount; place++) {
        decisions[queued + bitCount - 1 - place] = (table << 1) + ((value | (1 << bitCount)) >> place)
      }
      queued += bitCount
    }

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
        decisions[queued] = ~((extra | (1 << bitCount)) >> 4)
        queued++
        putReverseTree(Table.DistanceAlign, 4, extra)
      }
    }

    putBit(Table.IsLiteral + context, 1)
    if (distance === rep0) {
      putBit(Table.IsNewDistance + state, 1)
      putBit(Table.IsRep0 + state, 0)
      putBit(Table.IsShortRep + context, +(length > 1))
    } else if (distance === rep1 || distance === rep2 || distance === model.rep3) {
      putBit(Table.IsNewDistance + state, 1)
      putBit(Table.IsRep0 + state, 1)
      putBit(Table.IsRep1 + state, +(distance !== rep1))
      if (distance !== rep1) {
        putBit(Table.IsRep2 + state, +(distance !== rep2))
        if (distance !== rep2) model.rep3 = rep2
        model.rep2 = rep1
      }
      model.rep1 = rep0
    } else {
      putBit(Table.IsNewDistance + state, 0)
      putLength(Table.MatchLength)
      putDistance()
      model.rep3 = rep2
      model.rep2 = rep1
      model.rep1 = rep0
      model.rep0 = distance
      model.state = stateAfterMatch(state)
      window.position += length
      this.matchCount++
      this.queued = queued
      return
    }

    if (length === 1) model.state = stateAfterShortRep(state)
    else {
      putLength(Table.RepLength)
      model.state = stateAfterRep(state)
      this.repCount++
    }
    model.rep0 = distance
    window.position += length
    this.queued = queued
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
}
