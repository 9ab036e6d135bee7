// Generated from decode-symbols.source.ts by `npm run generate`. Read and edit that file.
import { Distance } from '../constants.js'
import { Length } from '../constants.js'
import { LengthTable } from '../constants.js'
import { Overshoot } from './window.js'
import { Probability } from '../constants.js'
import { Range } from '../constants.js'
import { State } from '../constants.js'
import { Table } from '../constants.js'
import { stagedInput } from './registers.js'
import { workspace } from '../model.js'
import type { Model } from '../model.js'
import type { Registers } from './registers.js'
import type { Window } from './window.js'

const enum Queue {
  EntrySize = 3,
  Full = 64 * EntrySize,
}

export const decodeSymbols = /* @__PURE__ */ (() => {
  const workspace$$ = workspace
  const stagedInput$$ = stagedInput
  const queue = new Int32Array(Queue.Full)
  function decodeSymbols(registers: Registers, model: Model, window: Window, inLimit: number): void {
    const workspace$ = workspace$$
    const stagedInput$ = stagedInput$$
    const queue$ = queue
    const probabilities = workspace$.probabilities
    const view = window.view
    const limit = window.limit | 0
    const wrapLength = window.wrapLength | 0
    const lastSource = (window.bytes.length - Overshoot.Bytes) | 0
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
    do {
      const positionState = position & positionMask
      const context = (state << 4) | positionState
      {
        // isZero
        const index_1 = (Table.IsLiteral + context) | 0
        {
          // normalize
          if ((range & Range.TopByte) === 0) {
            range <<= 8
            code = (code << 8) | stagedInput$[inPos]
            inPos = (inPos + 1) | 0
          }
        }
        const probability_1 = probabilities[index_1]
        const bound_1 = Math.imul(range >>> Probability.Bits, probability_1)
        if (code >>> 0 < bound_1 >>> 0) {
          range = bound_1
          probabilities[index_1] =
            (probability_1 + ((Probability.One - probability_1) >> Probability.MoveBits)) | 0
          if (position === limit) {
            break
          }
          if (queued > 0) {
            copyQueued(view, queued)
            queued = 0
            previousByte = view.getUint8((position - 1) | 0)
          }
          const literalContext = ((position & literalPositionMask) << lc) | (previousByte >> (8 - lc))
          const table = (Table.Literal + Math.imul(literalContext, Table.LiteralSize)) | 0
          if (state < State.FirstAfterMatch) {
            {
              // decodeTree
              const table_1 = table
              let index_1 = (table_1 + 1) | 0
              do {
                const zeroChild_1 = (index_1 + index_1 - table_1) | 0
                let bit_1: number
                {
                  // decodeBit
                  const index_2 = index_1
                  const probability_2 = probabilities[index_1]
                  {
                    // normalize
                    if ((range & Range.TopByte) === 0) {
                      range <<= 8
                      code = (code << 8) | stagedInput$[inPos]
                      inPos = (inPos + 1) | 0
                    }
                  }
                  const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
                  const bit_2 = +(code >>> 0 >= bound_2 >>> 0)
                  const ifOne_2 = -bit_2 | 0
                  range = (bound_2 + ((range - bound_2 - bound_2) & ifOne_2)) | 0
                  code = (code - (bound_2 & ifOne_2)) | 0
                  probabilities[index_2] =
                    (Math.imul(probability_2, 31) + (ifOne_2 & (31 - Probability.One)) + Probability.One) >>
                    Probability.MoveBits
                  bit_1 = bit_2
                }
                index_1 = (zeroChild_1 + bit_1) | 0
              } while (index_1 < ((table_1 + (1 << 8)) | 0))
              previousByte = (index_1 - table_1 - (1 << 8)) | 0
            }
          } else {
            {
              // decodeLiteralAfterMatch
              const table_1 = table
              const source_1 = (position - rep0 - 1) | 0
              let predicted_1 = view.getUint8((source_1 + ((source_1 >> 31) & wrapLength)) | 0)
              let agreeing_1 = 0x100
              let node_1 = 1
              do {
                predicted_1 <<= 1
                const predictedBit_1 = predicted_1 & agreeing_1
                const index_1 = (table_1 + agreeing_1 + predictedBit_1 + node_1) | 0
                let bit_1: number
                {
                  // decodeBit
                  const index_2 = index_1
                  const probability_2 = probabilities[index_1]
                  {
                    // normalize
                    if ((range & Range.TopByte) === 0) {
                      range <<= 8
                      code = (code << 8) | stagedInput$[inPos]
                      inPos = (inPos + 1) | 0
                    }
                  }
                  const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
                  const bit_2 = +(code >>> 0 >= bound_2 >>> 0)
                  const ifOne_2 = -bit_2 | 0
                  range = (bound_2 + ((range - bound_2 - bound_2) & ifOne_2)) | 0
                  code = (code - (bound_2 & ifOne_2)) | 0
                  probabilities[index_2] =
                    (Math.imul(probability_2, 31) + (ifOne_2 & (31 - Probability.One)) + Probability.One) >>
                    Probability.MoveBits
                  bit_1 = bit_2
                }
                node_1 = (node_1 << 1) | bit_1
                agreeing_1 &= predictedBit_1 ^ (bit_1 - 1)
              } while (node_1 < 0x100)
              previousByte = node_1 & 0xff
            }
          }
          view.setUint8(position, previousByte)
          position = (position + 1) | 0
          state = (state - 3 - (((9 - state) >> 31) & 3)) & ((3 - state) >> 31)
          continue
        } else {
          range = (range - bound_1) | 0
          code = (code - bound_1) | 0
          probabilities[index_1] = (probability_1 - (probability_1 >> Probability.MoveBits)) | 0
        }
      }
      let lengthTable = Table.RepLength
      let length = 0
      {
        // isZero
        const index_1 = (Table.IsNewDistance + state) | 0
        {
          // normalize
          if ((range & Range.TopByte) === 0) {
            range <<= 8
            code = (code << 8) | stagedInput$[inPos]
            inPos = (inPos + 1) | 0
          }
        }
        const probability_1 = probabilities[index_1]
        const bound_1 = Math.imul(range >>> Probability.Bits, probability_1)
        if (code >>> 0 < bound_1 >>> 0) {
          range = bound_1
          probabilities[index_1] =
            (probability_1 + ((Probability.One - probability_1) >> Probability.MoveBits)) | 0
          lengthTable = Table.MatchLength
        } else {
          range = (range - bound_1) | 0
          code = (code - bound_1) | 0
          probabilities[index_1] = (probability_1 - (probability_1 >> Probability.MoveBits)) | 0
          {
            // isZero
            const index_1 = (Table.IsRep0 + state) | 0
            {
              // normalize
              if ((range & Range.TopByte) === 0) {
                range <<= 8
                code = (code << 8) | stagedInput$[inPos]
                inPos = (inPos + 1) | 0
              }
            }
            const probability_1 = probabilities[index_1]
            const bound_1 = Math.imul(range >>> Probability.Bits, probability_1)
            if (code >>> 0 < bound_1 >>> 0) {
              range = bound_1
              probabilities[index_1] =
                (probability_1 + ((Probability.One - probability_1) >> Probability.MoveBits)) | 0
              {
                // isZero
                const index_1 = (Table.IsShortRep + context) | 0
                {
                  // normalize
                  if ((range & Range.TopByte) === 0) {
                    range <<= 8
                    code = (code << 8) | stagedInput$[inPos]
                    inPos = (inPos + 1) | 0
                  }
                }
                const probability_1 = probabilities[index_1]
                const bound_1 = Math.imul(range >>> Probability.Bits, probability_1)
                if (code >>> 0 < bound_1 >>> 0) {
                  range = bound_1
                  probabilities[index_1] =
                    (probability_1 + ((Probability.One - probability_1) >> Probability.MoveBits)) | 0
                  length = 1
                } else {
                  range = (range - bound_1) | 0
                  code = (code - bound_1) | 0
                  probabilities[index_1] = (probability_1 - (probability_1 >> Probability.MoveBits)) | 0
                }
              }
            } else {
              range = (range - bound_1) | 0
              code = (code - bound_1) | 0
              probabilities[index_1] = (probability_1 - (probability_1 >> Probability.MoveBits)) | 0
              {
                // decodeOlderRep
                let distance_1 = 0
                {
                  // isZero
                  const index_2 = (Table.IsRep1 + state) | 0
                  {
                    // normalize
                    if ((range & Range.TopByte) === 0) {
                      range <<= 8
                      code = (code << 8) | stagedInput$[inPos]
                      inPos = (inPos + 1) | 0
                    }
                  }
                  const probability_2 = probabilities[index_2]
                  const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
                  if (code >>> 0 < bound_2 >>> 0) {
                    range = bound_2
                    probabilities[index_2] =
                      (probability_2 + ((Probability.One - probability_2) >> Probability.MoveBits)) | 0
                    distance_1 = model.rep1
                  } else {
                    range = (range - bound_2) | 0
                    code = (code - bound_2) | 0
                    probabilities[index_2] = (probability_2 - (probability_2 >> Probability.MoveBits)) | 0
                    {
                      // isZero
                      const index_2 = (Table.IsRep2 + state) | 0
                      {
                        // normalize
                        if ((range & Range.TopByte) === 0) {
                          range <<= 8
                          code = (code << 8) | stagedInput$[inPos]
                          inPos = (inPos + 1) | 0
                        }
                      }
                      const probability_2 = probabilities[index_2]
                      const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
                      if (code >>> 0 < bound_2 >>> 0) {
                        range = bound_2
                        probabilities[index_2] =
                          (probability_2 + ((Probability.One - probability_2) >> Probability.MoveBits)) | 0
                        distance_1 = model.rep2
                      } else {
                        range = (range - bound_2) | 0
                        code = (code - bound_2) | 0
                        probabilities[index_2] = (probability_2 - (probability_2 >> Probability.MoveBits)) | 0
                        distance_1 = model.rep3
                        model.rep3 = model.rep2
                      }
                    }
                    model.rep2 = model.rep1
                  }
                }
                model.rep1 = rep0
                rep0 = distance_1 | 0
              }
            }
          }
        }
      }
      if (length === 1) {
        state =
          (State.LiteralThenShortRep +
            (((State.FirstAfterMatch - 1 - state) >> 31) &
              (State.MatchThenRep - State.LiteralThenShortRep))) |
          0
      } else {
        {
          // decodeLength
          const table_1 = lengthTable
          const positionState_1 = positionState
          let tree_1 = 0
          let length_1 = 0
          {
            // isZero
            const index_2 = (table_1 + LengthTable.IsLow) | 0
            {
              // normalize
              if ((range & Range.TopByte) === 0) {
                range <<= 8
                code = (code << 8) | stagedInput$[inPos]
                inPos = (inPos + 1) | 0
              }
            }
            const probability_2 = probabilities[index_2]
            const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
            if (code >>> 0 < bound_2 >>> 0) {
              range = bound_2
              probabilities[index_2] =
                (probability_2 + ((Probability.One - probability_2) >> Probability.MoveBits)) | 0
              tree_1 = LengthTable.Low
              length_1 = Length.Min
            } else {
              range = (range - bound_2) | 0
              code = (code - bound_2) | 0
              probabilities[index_2] = (probability_2 - (probability_2 >> Probability.MoveBits)) | 0
              {
                // isZero
                const index_2 = (table_1 + LengthTable.IsMiddle) | 0
                {
                  // normalize
                  if ((range & Range.TopByte) === 0) {
                    range <<= 8
                    code = (code << 8) | stagedInput$[inPos]
                    inPos = (inPos + 1) | 0
                  }
                }
                const probability_2 = probabilities[index_2]
                const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
                if (code >>> 0 < bound_2 >>> 0) {
                  range = bound_2
                  probabilities[index_2] =
                    (probability_2 + ((Probability.One - probability_2) >> Probability.MoveBits)) | 0
                  tree_1 = LengthTable.Middle
                  length_1 = Length.FirstMiddle
                } else {
                  range = (range - bound_2) | 0
                  code = (code - bound_2) | 0
                  probabilities[index_2] = (probability_2 - (probability_2 >> Probability.MoveBits)) | 0
                  {
                    // decodeTree
                    const table_2 = (table_1 + LengthTable.High) | 0
                    let index_2 = (table_2 + 1) | 0
                    do {
                      const zeroChild_2 = (index_2 + index_2 - table_2) | 0
                      let bit_2: number
                      {
                        // decodeBit
                        const index_3 = index_2
                        const probability_3 = probabilities[index_2]
                        {
                          // normalize
                          if ((range & Range.TopByte) === 0) {
                            range <<= 8
                            code = (code << 8) | stagedInput$[inPos]
                            inPos = (inPos + 1) | 0
                          }
                        }
                        const bound_3 = Math.imul(range >>> Probability.Bits, probability_3)
                        const bit_3 = +(code >>> 0 >= bound_3 >>> 0)
                        const ifOne_3 = -bit_3 | 0
                        range = (bound_3 + ((range - bound_3 - bound_3) & ifOne_3)) | 0
                        code = (code - (bound_3 & ifOne_3)) | 0
                        probabilities[index_3] =
                          (Math.imul(probability_3, 31) +
                            (ifOne_3 & (31 - Probability.One)) +
                            Probability.One) >>
                          Probability.MoveBits
                        bit_2 = bit_3
                      }
                      index_2 = (zeroChild_2 + bit_2) | 0
                    } while (index_2 < ((table_2 + (1 << 8)) | 0))
                    length_1 = (index_2 - table_2 - (1 << 8)) | 0
                  }
                  length_1 = (length_1 + Length.FirstHigh) | 0
                }
              }
            }
          }
          if (tree_1 !== 0) {
            let extra_1: number
            {
              // decodeTree
              const table_2 = (table_1 + tree_1 + (positionState_1 << 3)) | 0
              let index_2 = (table_2 + 1) | 0
              do {
                const zeroChild_2 = (index_2 + index_2 - table_2) | 0
                let bit_2: number
                {
                  // decodeBit
                  const index_3 = index_2
                  const probability_3 = probabilities[index_2]
                  {
                    // normalize
                    if ((range & Range.TopByte) === 0) {
                      range <<= 8
                      code = (code << 8) | stagedInput$[inPos]
                      inPos = (inPos + 1) | 0
                    }
                  }
                  const bound_3 = Math.imul(range >>> Probability.Bits, probability_3)
                  const bit_3 = +(code >>> 0 >= bound_3 >>> 0)
                  const ifOne_3 = -bit_3 | 0
                  range = (bound_3 + ((range - bound_3 - bound_3) & ifOne_3)) | 0
                  code = (code - (bound_3 & ifOne_3)) | 0
                  probabilities[index_3] =
                    (Math.imul(probability_3, 31) + (ifOne_3 & (31 - Probability.One)) + Probability.One) >>
                    Probability.MoveBits
                  bit_2 = bit_3
                }
                index_2 = (zeroChild_2 + bit_2) | 0
              } while (index_2 < ((table_2 + (1 << 3)) | 0))
              extra_1 = (index_2 - table_2 - (1 << 3)) | 0
            }
            length_1 = (length_1 + extra_1) | 0
          }
          length = length_1
        }
        if (lengthTable === Table.RepLength) {
          state =
            (State.LiteralThenRep +
              (((State.FirstAfterMatch - 1 - state) >> 31) & (State.MatchThenRep - State.LiteralThenRep))) |
            0
        } else {
          state =
            (State.LiteralThenMatch +
              (((State.FirstAfterMatch - 1 - state) >> 31) &
                (State.MatchThenMatch - State.LiteralThenMatch))) |
            0
          model.rep3 = model.rep2
          model.rep2 = model.rep1
          model.rep1 = rep0
          {
            // decodeDistance
            const length_1 = length
            let slot_1: number
            {
              // decodeTree
              const table_2 =
                (Table.DistanceSlot + (((3 + ((length_1 - 5) & ((length_1 - 5) >> 31))) | 0) << 6)) | 0
              let index_2 = (table_2 + 1) | 0
              do {
                const zeroChild_2 = (index_2 + index_2 - table_2) | 0
                let bit_2: number
                {
                  // decodeBit
                  const index_3 = index_2
                  const probability_3 = probabilities[index_2]
                  {
                    // normalize
                    if ((range & Range.TopByte) === 0) {
                      range <<= 8
                      code = (code << 8) | stagedInput$[inPos]
                      inPos = (inPos + 1) | 0
                    }
                  }
                  const bound_3 = Math.imul(range >>> Probability.Bits, probability_3)
                  const bit_3 = +(code >>> 0 >= bound_3 >>> 0)
                  const ifOne_3 = -bit_3 | 0
                  range = (bound_3 + ((range - bound_3 - bound_3) & ifOne_3)) | 0
                  code = (code - (bound_3 & ifOne_3)) | 0
                  probabilities[index_3] =
                    (Math.imul(probability_3, 31) + (ifOne_3 & (31 - Probability.One)) + Probability.One) >>
                    Probability.MoveBits
                  bit_2 = bit_3
                }
                index_2 = (zeroChild_2 + bit_2) | 0
              } while (index_2 < ((table_2 + (1 << 6)) | 0))
              slot_1 = (index_2 - table_2 - (1 << 6)) | 0
            }
            let distance_1 = slot_1
            if (slot_1 >= Distance.FirstSlotWithBits) {
              const bitCount_1 = ((slot_1 >> 1) - 1) | 0
              let node_1 = 1
              distance_1 = 2 | (slot_1 & 1)
              if (slot_1 < Distance.FirstAlignedSlot) {
                distance_1 <<= bitCount_1
                const table_1 = (Table.DistanceBits + distance_1 - slot_1) | 0
                for (let place_1 = 0; place_1 < bitCount_1; place_1 = (place_1 + 1) | 0) {
                  let bit_1: number
                  {
                    // decodeBit
                    const index_2 = (table_1 + node_1) | 0
                    const probability_2 = probabilities[(table_1 + node_1) | 0]
                    {
                      // normalize
                      if ((range & Range.TopByte) === 0) {
                        range <<= 8
                        code = (code << 8) | stagedInput$[inPos]
                        inPos = (inPos + 1) | 0
                      }
                    }
                    const bound_2 = Math.imul(range >>> Probability.Bits, probability_2)
                    const bit_2 = +(code >>> 0 >= bound_2 >>> 0)
                    const ifOne_2 = -bit_2 | 0
                    range = (bound_2 + ((range - bound_2 - bound_2) & ifOne_2)) | 0
                    code = (code - (bound_2 & ifOne_2)) | 0
                    probabilities[index_2] =
                      (Math.imul(probability_2, 31) + (ifOne_2 & (31 - Probability.One)) + Probability.One) >>
                      Probability.MoveBits
                    bit_1 = bit_2
                  }
                  node_1 = (node_1 << 1) | bit_1
                  distance_1 |= bit_1 << place_1
                }
              } else {
                for (let left_1 = (bitCount_1 - 4) | 0; left_1 > 0; left_1 = (left_1 - 1) | 0) {
                  let bit_1: number
                  {
                    // decodeEvenBit
                    {
                      // normalize
                      if ((range & Range.TopByte) === 0) {
                        range <<= 8
                        code = (code << 8) | stagedInput$[inPos]
                        inPos = (inPos + 1) | 0
                      }
                    }
                    range >>>= 1
                    code = (code - range) | 0
                    const ifZero_2 = code >> 31
                    code = (code + (range & ifZero_2)) | 0
                    bit_1 = (ifZero_2 + 1) | 0
                  }
                  distance_1 = (distance_1 << 1) | bit_1
                }
                let mirrored_1: number
                {
                  // decodeTree
                  const table_2 = Table.DistanceAlign
                  let index_2 = (table_2 + 1) | 0
                  do {
                    const zeroChild_2 = (index_2 + index_2 - table_2) | 0
                    let bit_2: number
                    {
                      // decodeBit
                      const index_3 = index_2
                      const probability_3 = probabilities[index_2]
                      {
                        // normalize
                        if ((range & Range.TopByte) === 0) {
                          range <<= 8
                          code = (code << 8) | stagedInput$[inPos]
                          inPos = (inPos + 1) | 0
                        }
                      }
                      const bound_3 = Math.imul(range >>> Probability.Bits, probability_3)
                      const bit_3 = +(code >>> 0 >= bound_3 >>> 0)
                      const ifOne_3 = -bit_3 | 0
                      range = (bound_3 + ((range - bound_3 - bound_3) & ifOne_3)) | 0
                      code = (code - (bound_3 & ifOne_3)) | 0
                      probabilities[index_3] =
                        (Math.imul(probability_3, 31) +
                          (ifOne_3 & (31 - Probability.One)) +
                          Probability.One) >>
                        Probability.MoveBits
                      bit_2 = bit_3
                    }
                    index_2 = (zeroChild_2 + bit_2) | 0
                  } while (index_2 < ((table_2 + (1 << 4)) | 0))
                  mirrored_1 = (index_2 - table_2 - (1 << 4)) | 0
                }
                distance_1 =
                  (distance_1 << 4) |
                  ((mirrored_1 & 1) << 3) |
                  ((mirrored_1 & 2) << 1) |
                  ((mirrored_1 & 4) >> 1) |
                  (mirrored_1 >> 3)
              }
            }
            rep0 = distance_1
          }
        }
      }
      let source = (position - rep0 - 1) | 0
      source = (source + ((source >> 31) & wrapLength)) | 0
      const end = (position + length) | 0
      const isPlain =
        rep0 >>> 0 < reach >>> 0 &&
        source >= 0 &&
        ((source + length) | 0) <= lastSource &&
        ((end + Overshoot.Bytes) | 0) <= limit
      if (!isPlain || (rep0 < 3 && length > 32)) {
        pendingLength = length
        break
      }
      queue$[queued] = source
      queue$[(queued + 1) | 0] = position
      queue$[(queued + 2) | 0] = length
      queued = (queued + Queue.EntrySize) | 0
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
  function copyQueued(view: DataView, queued: number): void {
    const queue$ = queue
    for (let entry = 0; entry < queued; entry = (entry + Queue.EntrySize) | 0) {
      const source = queue$[entry]
      const target = queue$[(entry + 1) | 0]
      const length = queue$[(entry + 2) | 0]
      if ((target - source) >>> 0 < 4) {
        for (let i = 0; i < length; i = (i + 1) | 0)
          view.setUint8((target + i) | 0, view.getUint8((source + i) | 0))
        continue
      }
      let done = 0
      do {
        {
          view.setInt32(
            (target + done + Math.imul(0, 4)) | 0,
            view.getInt32((source + done + Math.imul(0, 4)) | 0, true),
            true,
          )
        }
        {
          view.setInt32(
            (target + done + Math.imul(1, 4)) | 0,
            view.getInt32((source + done + Math.imul(1, 4)) | 0, true),
            true,
          )
        }
        {
          view.setInt32(
            (target + done + Math.imul(2, 4)) | 0,
            view.getInt32((source + done + Math.imul(2, 4)) | 0, true),
            true,
          )
        }
        {
          view.setInt32(
            (target + done + Math.imul(3, 4)) | 0,
            view.getInt32((source + done + Math.imul(3, 4)) | 0, true),
            true,
          )
        }
        done = (done + 16) | 0
      } while (done < length)
    }
  }
  return decodeSymbols
})()
