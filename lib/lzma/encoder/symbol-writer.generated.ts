// Generated from symbol-writer.source.ts by `npm run generate`. Read and edit that file.
import { Distance } from '../constants.js'
import { Length } from '../constants.js'
import { LengthTable } from '../constants.js'
import { State } from '../constants.js'
import { Table } from '../constants.js'
import { decisions } from './range-encoder.js'
import type { InputWindow } from './input-window.js'
import type { Model } from '../model.js'
import type { RangeEncoder } from './range-encoder.js'

export const SymbolWriter = /* @__PURE__ */ (() => {
  const decisions$$ = decisions
  class SymbolWriter {
    matchCount: number = 0
    repCount: number = 0
    queued: number = 0
    constructor(
      readonly model: Model,
      readonly window: InputWindow,
      readonly coder: RangeEncoder,
    ) {}
    literal(): void {
      const decisions$ = decisions$$
      const { model, window, queued } = this
      const { bytes, position } = window
      const { state } = model
      const byte = bytes[position]
      const table = model.literalTable(position, position === 0 ? 0 : bytes[(position - 1) | 0])
      const predicted = position === 0 ? 0 : bytes[(position - model.rep0 - 1) | 0]
      const surprises = (byte ^ predicted) | (0x100 & ~((State.FirstAfterMatch - 1 - state) >> 31))
      decisions$[queued] = (Table.IsLiteral + (state << 4) + (position & model.positionMask)) << 1
      {
        decisions$[(queued + 8 - 0) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 0)) & 0x100)) & (((surprises >> (0 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 0)) |
          0
      }
      {
        decisions$[(queued + 8 - 1) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 1)) & 0x100)) & (((surprises >> (1 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 1)) |
          0
      }
      {
        decisions$[(queued + 8 - 2) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 2)) & 0x100)) & (((surprises >> (2 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 2)) |
          0
      }
      {
        decisions$[(queued + 8 - 3) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 3)) & 0x100)) & (((surprises >> (3 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 3)) |
          0
      }
      {
        decisions$[(queued + 8 - 4) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 4)) & 0x100)) & (((surprises >> (4 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 4)) |
          0
      }
      {
        decisions$[(queued + 8 - 5) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 5)) & 0x100)) & (((surprises >> (5 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 5)) |
          0
      }
      {
        decisions$[(queued + 8 - 6) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 6)) & 0x100)) & (((surprises >> (6 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 6)) |
          0
      }
      {
        decisions$[(queued + 8 - 7) | 0] =
          (((table + ((0x100 + ((predicted << (8 - 7)) & 0x100)) & (((surprises >> (7 + 1)) - 1) >> 31))) <<
            1) +
            ((byte | 0x100) >> 7)) |
          0
      }
      this.queued = (queued + 9) | 0
      model.state = (state - 3 - (((9 - state) >> 31) & 3)) & ((3 - state) >> 31)
      window.position = (position + 1) | 0
    }
    match(length: number, distance: number): void {
      const decisions$ = decisions$$
      const { model, window } = this
      const { state, rep0, rep1, rep2 } = model
      const positionState = window.position & model.positionMask
      const context = ((state << 4) + positionState) | 0
      let queued = this.queued | 0
      {
        // putBit
        const index_1 = (Table.IsLiteral + context) | 0
        decisions$[queued] = (index_1 << 1) | 1
        queued = (queued + 1) | 0
      }
      if (distance === rep0) {
        {
          // putBit
          const index_1 = (Table.IsNewDistance + state) | 0
          decisions$[queued] = (index_1 << 1) | 1
          queued = (queued + 1) | 0
        }
        {
          // putBit
          const index_1 = (Table.IsRep0 + state) | 0
          decisions$[queued] = (index_1 << 1) | 0
          queued = (queued + 1) | 0
        }
        {
          // putBit
          const index_1 = (Table.IsShortRep + context) | 0
          const bit_1 = +(length > 1)
          decisions$[queued] = (index_1 << 1) | bit_1
          queued = (queued + 1) | 0
        }
      } else {
        if (distance === rep1 || distance === rep2 || distance === model.rep3) {
          {
            // putBit
            const index_1 = (Table.IsNewDistance + state) | 0
            decisions$[queued] = (index_1 << 1) | 1
            queued = (queued + 1) | 0
          }
          {
            // putBit
            const index_1 = (Table.IsRep0 + state) | 0
            decisions$[queued] = (index_1 << 1) | 1
            queued = (queued + 1) | 0
          }
          {
            // putBit
            const index_1 = (Table.IsRep1 + state) | 0
            const bit_1 = +(distance !== rep1)
            decisions$[queued] = (index_1 << 1) | bit_1
            queued = (queued + 1) | 0
          }
          if (distance !== rep1) {
            {
              // putBit
              const index_1 = (Table.IsRep2 + state) | 0
              const bit_1 = +(distance !== rep2)
              decisions$[queued] = (index_1 << 1) | bit_1
              queued = (queued + 1) | 0
            }
            if (distance !== rep2) {
              model.rep3 = rep2
            }
            model.rep2 = rep1
          }
          model.rep1 = rep0
        } else {
          {
            // putBit
            const index_1 = (Table.IsNewDistance + state) | 0
            decisions$[queued] = (index_1 << 1) | 0
            queued = (queued + 1) | 0
          }
          {
            // putLength
            const table_1 = Table.MatchLength
            const isLonger_1 = +(length >= Length.FirstMiddle)
            {
              // putBit
              const index_2 = (table_1 + LengthTable.IsLow) | 0
              const bit_2 = isLonger_1
              decisions$[queued] = (index_2 << 1) | bit_2
              queued = (queued + 1) | 0
            }
            {
              // putBit
              const index_2 = (table_1 + LengthTable.IsMiddle) | 0
              const bit_2 = +(length >= Length.FirstHigh)
              decisions$[queued] = (index_2 << 1) | bit_2
              queued = (queued + 1) | 0
            }
            if (length >= Length.FirstHigh) {
              {
                // putTree
                const table_2 = (table_1 + LengthTable.High) | 0
                const value_2 = (length - Length.FirstHigh) | 0
                {
                  decisions$[(queued + 8 - 1 - 0) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 0)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 1) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 1)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 2) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 2)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 3) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 3)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 4) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 4)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 5) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 5)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 6) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 6)) | 0
                }
                {
                  decisions$[(queued + 8 - 1 - 7) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 7)) | 0
                }
                queued = (queued + 8) | 0
              }
            } else {
              queued = (queued - ((1 - isLonger_1) | 0)) | 0
              const trees_1 =
                (LengthTable.Low + Math.imul(isLonger_1, LengthTable.Middle - LengthTable.Low)) | 0
              {
                // putTree
                const table_2 = (table_1 + trees_1 + (positionState << 3)) | 0
                const value_2 = (length - Length.Min) & 7
                {
                  decisions$[(queued + 3 - 1 - 0) | 0] = ((table_2 << 1) + ((value_2 | (1 << 3)) >> 0)) | 0
                }
                {
                  decisions$[(queued + 3 - 1 - 1) | 0] = ((table_2 << 1) + ((value_2 | (1 << 3)) >> 1)) | 0
                }
                {
                  decisions$[(queued + 3 - 1 - 2) | 0] = ((table_2 << 1) + ((value_2 | (1 << 3)) >> 2)) | 0
                }
                queued = (queued + 3) | 0
              }
            }
          }
          {
            // putDistance
            const slot_1 =
              ((((30 - Math.clz32(distance | 2)) | 0) << 1) +
                (distance >>> ((30 - Math.clz32(distance | 2)) | 0))) |
              0
            const bitCount_1 = (30 - Math.clz32(distance | 2)) | 0
            const extra_1 = distance & ((1 << bitCount_1) - 1)
            {
              // putTree
              const table_2 =
                (Table.DistanceSlot + (((3 + ((length - 5) & ((length - 5) >> 31))) | 0) << 6)) | 0
              const value_2 = slot_1
              {
                decisions$[(queued + 6 - 1 - 0) | 0] = ((table_2 << 1) + ((value_2 | (1 << 6)) >> 0)) | 0
              }
              {
                decisions$[(queued + 6 - 1 - 1) | 0] = ((table_2 << 1) + ((value_2 | (1 << 6)) >> 1)) | 0
              }
              {
                decisions$[(queued + 6 - 1 - 2) | 0] = ((table_2 << 1) + ((value_2 | (1 << 6)) >> 2)) | 0
              }
              {
                decisions$[(queued + 6 - 1 - 3) | 0] = ((table_2 << 1) + ((value_2 | (1 << 6)) >> 3)) | 0
              }
              {
                decisions$[(queued + 6 - 1 - 4) | 0] = ((table_2 << 1) + ((value_2 | (1 << 6)) >> 4)) | 0
              }
              {
                decisions$[(queued + 6 - 1 - 5) | 0] = ((table_2 << 1) + ((value_2 | (1 << 6)) >> 5)) | 0
              }
              queued = (queued + 6) | 0
            }
            if (slot_1 < Distance.FirstAlignedSlot) {
              {
                // putReverseTree
                const table_2 = (Table.DistanceBits + distance - extra_1 - slot_1) | 0
                const bitCount_2 = bitCount_1
                const value_2 = extra_1
                let node_2 = 1
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 0) & 1)
                  decisions$[(queued + 0) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 1) & 1)
                  decisions$[(queued + 1) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 2) & 1)
                  decisions$[(queued + 2) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 3) & 1)
                  decisions$[(queued + 3) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 4) & 1)
                  decisions$[(queued + 4) | 0] = ((table_2 << 1) + node_2) | 0
                }
                queued = (queued + bitCount_2) | 0
              }
            } else {
              decisions$[queued] = ~((extra_1 | (1 << bitCount_1)) >> 4)
              queued = (queued + 1) | 0
              {
                // putReverseTree
                const table_2 = Table.DistanceAlign
                const value_2 = extra_1
                let node_2 = 1
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 0) & 1)
                  decisions$[(queued + 0) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 1) & 1)
                  decisions$[(queued + 1) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 2) & 1)
                  decisions$[(queued + 2) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 3) & 1)
                  decisions$[(queued + 3) | 0] = ((table_2 << 1) + node_2) | 0
                }
                {
                  node_2 = (node_2 << 1) | ((value_2 >> 4) & 1)
                  decisions$[(queued + 4) | 0] = ((table_2 << 1) + node_2) | 0
                }
                queued = (queued + 4) | 0
              }
            }
          }
          model.rep3 = rep2
          model.rep2 = rep1
          model.rep1 = rep0
          model.rep0 = distance
          model.state =
            (State.LiteralThenMatch +
              (((State.FirstAfterMatch - 1 - state) >> 31) &
                (State.MatchThenMatch - State.LiteralThenMatch))) |
            0
          window.position = (window.position + length) | 0
          this.matchCount = (this.matchCount + 1) | 0
          this.queued = queued
          return
        }
      }
      if (length === 1) {
        model.state =
          (State.LiteralThenShortRep +
            (((State.FirstAfterMatch - 1 - state) >> 31) &
              (State.MatchThenRep - State.LiteralThenShortRep))) |
          0
      } else {
        {
          // putLength
          const table_1 = Table.RepLength
          const isLonger_1 = +(length >= Length.FirstMiddle)
          {
            // putBit
            const index_2 = (table_1 + LengthTable.IsLow) | 0
            const bit_2 = isLonger_1
            decisions$[queued] = (index_2 << 1) | bit_2
            queued = (queued + 1) | 0
          }
          {
            // putBit
            const index_2 = (table_1 + LengthTable.IsMiddle) | 0
            const bit_2 = +(length >= Length.FirstHigh)
            decisions$[queued] = (index_2 << 1) | bit_2
            queued = (queued + 1) | 0
          }
          if (length >= Length.FirstHigh) {
            {
              // putTree
              const table_2 = (table_1 + LengthTable.High) | 0
              const value_2 = (length - Length.FirstHigh) | 0
              {
                decisions$[(queued + 8 - 1 - 0) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 0)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 1) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 1)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 2) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 2)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 3) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 3)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 4) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 4)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 5) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 5)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 6) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 6)) | 0
              }
              {
                decisions$[(queued + 8 - 1 - 7) | 0] = ((table_2 << 1) + ((value_2 | (1 << 8)) >> 7)) | 0
              }
              queued = (queued + 8) | 0
            }
          } else {
            queued = (queued - ((1 - isLonger_1) | 0)) | 0
            const trees_1 =
              (LengthTable.Low + Math.imul(isLonger_1, LengthTable.Middle - LengthTable.Low)) | 0
            {
              // putTree
              const table_2 = (table_1 + trees_1 + (positionState << 3)) | 0
              const value_2 = (length - Length.Min) & 7
              {
                decisions$[(queued + 3 - 1 - 0) | 0] = ((table_2 << 1) + ((value_2 | (1 << 3)) >> 0)) | 0
              }
              {
                decisions$[(queued + 3 - 1 - 1) | 0] = ((table_2 << 1) + ((value_2 | (1 << 3)) >> 1)) | 0
              }
              {
                decisions$[(queued + 3 - 1 - 2) | 0] = ((table_2 << 1) + ((value_2 | (1 << 3)) >> 2)) | 0
              }
              queued = (queued + 3) | 0
            }
          }
        }
        model.state =
          (State.LiteralThenRep +
            (((State.FirstAfterMatch - 1 - state) >> 31) & (State.MatchThenRep - State.LiteralThenRep))) |
          0
        this.repCount = (this.repCount + 1) | 0
      }
      model.rep0 = distance
      window.position = (window.position + length) | 0
      this.queued = queued
    }
    endMarker(): void {
      this.match(Length.Min, Distance.EndMarker)
      this.window.position = (this.window.position - Length.Min) | 0
    }
    commit(): void {
      this.coder.encode(this.queued)
      this.queued = 0
    }
  }
  return SymbolWriter
})()
export type SymbolWriter = InstanceType<typeof SymbolWriter>
