// Generated from parse-optimally.source.ts by `npm run generate`. Read and edit that file.
import { Distance } from '../constants.js'
import { Edge } from './parse-graph.js'
import { Graph } from './parse-graph.js'
import { Length } from '../constants.js'
import { Priced } from './price-tables.js'
import { Probability } from '../constants.js'
import { Rank } from './parse-graph.js'
import { State } from '../constants.js'
import { Table } from '../constants.js'
import { arrivals } from './parse-graph.js'
import { edges } from './parse-graph.js'
import { matchDistances } from '../finders/match-finder.js'
import { matchLengths } from '../finders/match-finder.js'
import { nodeReps } from './parse-graph.js'
import { path } from './parse-graph.js'
import { priceOfChance } from './bit-prices.js'
import { workspace } from '../model.js'
import type { ParserParts } from './parser.js'

const enum Limit {
  MinSegment = 64,
  LastEdgeCount = Graph.MaxEdges - 3 * Length.Max - 16,
}
export interface ParseContext extends ParserParts {
  prices: Int32Array
  skipMargin: number
}

export const parseOptimally = /* @__PURE__ */ (() => {
  const arrivals$$ = arrivals
  const nodeReps$$ = nodeReps
  const edges$$ = edges
  const priceOfChance$$ = priceOfChance
  const workspace$$ = workspace
  const matchLengths$$ = matchLengths
  const matchDistances$$ = matchDistances
  const path$$ = path
  function parseOptimally(context: ParseContext, horizon: number): void {
    const arrivals$ = arrivals$$
    const nodeReps$ = nodeReps$$
    const edges$ = edges$$
    const priceOfChance$ = priceOfChance$$
    const workspace$ = workspace$$
    const matchLengths$ = matchLengths$$
    const matchDistances$ = matchDistances$$
    const path$ = path$$
    const model = context.model
    const finder = context.finder
    const writer = context.writer
    const prices = context.prices
    const niceLen = context.niceLen | 0
    const skipMargin = context.skipMargin | 0
    const view = context.window.view
    const start = context.window.position | 0
    const inputEnd = context.window.end | 0
    const positionMask = model.positionMask | 0
    let edgeCount = 1
    let furthest = 0
    let last = 0
    let node = 0
    let position = 0
    let state = 0
    let price = 0
    let longest = 0
    {
      // beginGraph
      const model_1 = model
      arrivals$[0] = 0
      nodeReps$[0] = model_1.rep0
      nodeReps$[1] = model_1.rep1
      nodeReps$[2] = model_1.rep2
      nodeReps$[3] = model_1.rep3
      {
        // defineEdge
        const distance_2 = model_1.rep0
        const rank_2 = Rank.Literal
        const state_2 = model_1.state
        const literalAt_2 = -1
        const fields_2 = 0 << 2
        edges$[(fields_2 + Edge.Start) | 0] = 0
        edges$[(fields_2 + Edge.Distance) | 0] = distance_2
        edges$[(fields_2 + Edge.Outcome) | 0] = (state_2 << 2) | rank_2
        edges$[(fields_2 + Edge.LiteralAt) | 0] = literalAt_2
      }
    }
    do {
      position = (start + node) | 0
      {
        // settle
        const node_1 = node
        const fields_1 = (arrivals$[node_1] & Graph.EdgeMask) << 2
        const from_1 = edges$[(fields_1 + Edge.Start) | 0] << 2
        const outcome_1 = edges$[(fields_1 + Edge.Outcome) | 0]
        const rank_1 = outcome_1 & 3
        const to_1 = node_1 << 2
        nodeReps$[to_1] = edges$[(fields_1 + Edge.Distance) | 0]
        nodeReps$[(to_1 + 1) | 0] = nodeReps$[(from_1 + 1 + ((0 - rank_1) >> 31)) | 0]
        nodeReps$[(to_1 + 2) | 0] = nodeReps$[(from_1 + 2 + ((1 - rank_1) >> 31)) | 0]
        nodeReps$[(to_1 + 3) | 0] = nodeReps$[(from_1 + 3 + ((2 - rank_1) >> 31)) | 0]
        state = outcome_1 >> 2
      }
      price = arrivals$[node] & Graph.PriceMask
      longest = 1
      if (((position + Length.Min) | 0) <= inputEnd) {
        const count = finder.find(position, Math.min(Length.Max, (inputEnd - position) | 0))
        {
          // offerReps
          const pair_1 = view.getUint16(position, true)
          let matchingRanks_1 = 0
          {
            matchingRanks_1 |=
              +(view.getUint16((position - nodeReps$[((node << 2) + 0) | 0] - 1) | 0, true) === pair_1) << 0
          }
          {
            matchingRanks_1 |=
              +(view.getUint16((position - nodeReps$[((node << 2) + 1) | 0] - 1) | 0, true) === pair_1) << 1
          }
          {
            matchingRanks_1 |=
              +(view.getUint16((position - nodeReps$[((node << 2) + 2) | 0] - 1) | 0, true) === pair_1) << 2
          }
          {
            matchingRanks_1 |=
              +(view.getUint16((position - nodeReps$[((node << 2) + 3) | 0] - 1) | 0, true) === pair_1) << 3
          }
          for (; matchingRanks_1 !== 0; matchingRanks_1 &= (matchingRanks_1 - 1) | 0) {
            const rank_1 = (31 - Math.clz32(matchingRanks_1 & (0 - matchingRanks_1))) | 0
            const distance_1 = nodeReps$[((node << 2) + rank_1) | 0]
            let length_1: number
            {
              // commonLength
              const view_2 = view
              const earlier_2 = (position - distance_1 - 1) | 0
              const later_2 = position
              const limit_2 = Math.min(Length.Max, (inputEnd - position) | 0)
              let length_2 = 0
              let difference_2 = view_2.getInt32(earlier_2, true) ^ view_2.getInt32(later_2, true)
              while (difference_2 === 0 && length_2 < limit_2) {
                length_2 = (length_2 + 4) | 0
                difference_2 =
                  view_2.getInt32((earlier_2 + length_2) | 0, true) ^
                  view_2.getInt32((later_2 + length_2) | 0, true)
              }
              const excess_2 =
                (length_2 + ((32 - Math.clz32(~difference_2 & (difference_2 - 1))) >> 3) - limit_2) | 0
              length_1 = (limit_2 + (excess_2 & (excess_2 >> 31))) | 0
            }
            const base_1 =
              (price +
                (rank_1 === 0
                  ? (priceOfChance$[
                      workspace$.probabilities[
                        (Table.IsLiteral + ((state << 4) | (position & positionMask))) | 0
                      ] ^
                        (-1 & (Probability.One - 1))
                    ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsNewDistance + state) | 0] ^
                          (-1 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsRep0 + state) | 0] ^ (-0 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[
                          (Table.IsShortRep + ((state << 4) | (position & positionMask))) | 0
                        ] ^
                          (-1 & (Probability.One - 1))
                      ]) |
                    0
                  : (priceOfChance$[
                      workspace$.probabilities[
                        (Table.IsLiteral + ((state << 4) | (position & positionMask))) | 0
                      ] ^
                        (-1 & (Probability.One - 1))
                    ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsNewDistance + state) | 0] ^
                          (-1 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsRep0 + state) | 0] ^ (-1 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsRep1 + state) | 0] ^
                          (-(rank_1 >> 1) & (Probability.One - 1))
                      ] +
                      (priceOfChance$[
                        workspace$.probabilities[(Table.IsRep2 + state) | 0] ^
                          (-(rank_1 & 1) & (Probability.One - 1))
                      ] &
                        -(rank_1 >> 1))) |
                    0)) |
              0
            const row_1 = (Priced.RepLength + Math.imul(position & positionMask, Priced.LengthRow)) | 0
            {
              // defineEdge
              const edge_2 = edgeCount
              const start_2 = node
              const distance_2 = distance_1
              const rank_2 = rank_1
              const state_2 =
                (State.LiteralThenRep +
                  (((State.FirstAfterMatch - 1 - state) >> 31) &
                    (State.MatchThenRep - State.LiteralThenRep))) |
                0
              const literalAt_2 = -1
              const fields_2 = edge_2 << 2
              edges$[(fields_2 + Edge.Start) | 0] = start_2
              edges$[(fields_2 + Edge.Distance) | 0] = distance_2
              edges$[(fields_2 + Edge.Outcome) | 0] = (state_2 << 2) | rank_2
              edges$[(fields_2 + Edge.LiteralAt) | 0] = literalAt_2
            }
            for (let cut_1 = Length.Min; cut_1 <= length_1; cut_1 = (cut_1 + 1) | 0) {
              // offer
              const node_2 = (node + cut_1) | 0
              const arrival_2 = (base_1 + prices[(row_1 + cut_1) | 0] + edgeCount) | 0
              const cheapest_2 = arrivals$[node_2]
              const excess_2 = (arrival_2 - cheapest_2) | 0
              arrivals$[node_2] = (cheapest_2 + (excess_2 & (excess_2 >> 31))) | 0
            }
            edgeCount = (edgeCount + 1) | 0
            {
              // offerResumption
              const length_2 = length_1
              const distance_2 = distance_1
              const rank_2 = rank_1
              const stateAfter_2 =
                (State.LiteralThenRep +
                  (((State.FirstAfterMatch - 1 - state) >> 31) &
                    (State.MatchThenRep - State.LiteralThenRep))) |
                0
              const priceAfter_2 = (base_1 + prices[(row_1 + length_1) | 0]) | 0
              const resumed_2 = (position + length_2 + 1) | 0
              if (
                view.getUint16(resumed_2, true) === view.getUint16((resumed_2 - distance_2 - 1) | 0, true) &&
                ((resumed_2 + Length.Min) | 0) <= inputEnd
              ) {
                let secondLength_2: number
                {
                  // commonLength
                  const view_3 = view
                  const earlier_3 = (resumed_2 - distance_2 - 1) | 0
                  const later_3 = resumed_2
                  const limit_3 = Math.min(Length.Max, (inputEnd - resumed_2) | 0)
                  let length_3 = 0
                  let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                  while (difference_3 === 0 && length_3 < limit_3) {
                    length_3 = (length_3 + 4) | 0
                    difference_3 =
                      view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                      view_3.getInt32((later_3 + length_3) | 0, true)
                  }
                  const excess_3 =
                    (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                  secondLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
                }
                const target_2 = (node + length_2 + 1 + secondLength_2) | 0
                const lastState_2 =
                  (stateAfter_2 - 3 - (((9 - stateAfter_2) >> 31) & 3)) & ((3 - stateAfter_2) >> 31)
                const matchesPrice_2 =
                  (priceAfter_2 +
                    ((priceOfChance$[
                      workspace$.probabilities[
                        (Table.IsLiteral + ((lastState_2 << 4) | (resumed_2 & positionMask))) | 0
                      ] ^
                        (-1 & (Probability.One - 1))
                    ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsNewDistance + lastState_2) | 0] ^
                          (-1 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsRep0 + lastState_2) | 0] ^
                          (-0 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[
                          (Table.IsShortRep + ((lastState_2 << 4) | (resumed_2 & positionMask))) | 0
                        ] ^
                          (-1 & (Probability.One - 1))
                      ]) |
                      0) +
                    prices[
                      (((Priced.RepLength + Math.imul(resumed_2 & positionMask, Priced.LengthRow)) | 0) +
                        secondLength_2) |
                        0
                    ]) |
                  0
                if (matchesPrice_2 < arrivals$[target_2]) {
                  let middlePrice_2: number
                  {
                    // literalPrice
                    const model_3 = model
                    const view_3 = view
                    const state_3 = stateAfter_2
                    const position_3 = (resumed_2 - 1) | 0
                    const rep0_3 = distance_2
                    const table_3 = model_3.literalTable(position_3, view_3.getUint8((position_3 - 1) | 0))
                    const byte_3 = view_3.getUint8(position_3)
                    const predicted_3 = view_3.getUint8((position_3 - rep0_3 - 1) | 0)
                    const surprises_3 =
                      (byte_3 ^ predicted_3) | (0x100 & ~((State.FirstAfterMatch - 1 - state_3) >> 31))
                    let sum_3 =
                      priceOfChance$[
                        workspace$.probabilities[
                          (Table.IsLiteral + (state_3 << 4) + (position_3 & model_3.positionMask)) | 0
                        ] ^
                          (-0 & (Probability.One - 1))
                      ]
                    for (let place_3 = 0; place_3 < 8; place_3 = (place_3 + 1) | 0) {
                      const index_3 =
                        (table_3 +
                          ((0x100 + ((predicted_3 << (8 - place_3)) & 0x100)) &
                            (((surprises_3 >> (place_3 + 1)) - 1) >> 31)) +
                          ((byte_3 | 0x100) >> (place_3 + 1))) |
                        0
                      sum_3 =
                        (sum_3 +
                          priceOfChance$[
                            workspace$.probabilities[index_3] ^
                              (-((byte_3 >> place_3) & 1) & (Probability.One - 1))
                          ]) |
                        0
                    }
                    middlePrice_2 = sum_3
                  }
                  {
                    // defineEdge
                    const edge_3 = edgeCount
                    const start_3 = node
                    const distance_3 = distance_2
                    const rank_3 = rank_2
                    const state_3 = State.LiteralThenRep
                    const literalAt_3 = (node + length_2) | 0
                    const fields_3 = edge_3 << 2
                    edges$[(fields_3 + Edge.Start) | 0] = start_3
                    edges$[(fields_3 + Edge.Distance) | 0] = distance_3
                    edges$[(fields_3 + Edge.Outcome) | 0] = (state_3 << 2) | rank_3
                    edges$[(fields_3 + Edge.LiteralAt) | 0] = literalAt_3
                  }
                  {
                    // offer
                    const node_3 = target_2
                    const arrival_3 = (matchesPrice_2 + middlePrice_2 + edgeCount) | 0
                    const cheapest_3 = arrivals$[node_3]
                    const excess_3 = (arrival_3 - cheapest_3) | 0
                    arrivals$[node_3] = (cheapest_3 + (excess_3 & (excess_3 >> 31))) | 0
                  }
                  edgeCount = (edgeCount + 1) | 0
                  furthest = Math.max(furthest, target_2)
                }
              }
            }
            longest = Math.max(longest, length_1)
          }
        }
        {
          // offerMatches
          const count_1 = count
          for (let i_1 = 0; i_1 < count_1; i_1 = (i_1 + 1) | 0) {
            const length_1 = matchLengths$[i_1]
            if (length_1 <= longest) {
              continue
            }
            const distance_1 = matchDistances$[i_1]
            let priceAfter_1: number
            {
              // offerMatch
              const from_2 = node
              const fromState_2 = state
              const distance_2 = distance_1
              const reached_2 = (node + longest) | 0
              const end_2 = (node + length_1) | 0
              let extraBits_2: number
              {
                // extraBitsPrice
                const distance_3 = distance_2
                const ifAligned_3 = (Distance.FirstAligned - 1 - distance_3) >> 31
                extraBits_2 =
                  prices[
                    (Priced.ExtraBits +
                      (Distance.FirstAligned & ifAligned_3) +
                      (distance_3 & (~ifAligned_3 | 15))) |
                      0
                  ]
              }
              const base_2 =
                ((arrivals$[from_2] & Graph.PriceMask) +
                  ((priceOfChance$[
                    workspace$.probabilities[
                      (Table.IsLiteral + ((fromState_2 << 4) | (((start + from_2) | 0) & positionMask))) | 0
                    ] ^
                      (-1 & (Probability.One - 1))
                  ] +
                    priceOfChance$[
                      workspace$.probabilities[(Table.IsNewDistance + fromState_2) | 0] ^
                        (-0 & (Probability.One - 1))
                    ]) |
                    0) +
                  extraBits_2) |
                0
              const row_2 =
                (Priced.MatchLength + Math.imul(((start + from_2) | 0) & positionMask, Priced.LengthRow)) | 0
              const slot_2 =
                ((((30 - Math.clz32(distance_2 | 2)) | 0) << 1) +
                  (distance_2 >>> ((30 - Math.clz32(distance_2 | 2)) | 0))) |
                0
              let total_2 = 0
              {
                // defineEdge
                const edge_3 = edgeCount
                const start_3 = from_2
                const distance_3 = distance_2
                const rank_3 = Rank.NewDistance
                const state_3 =
                  (State.LiteralThenMatch +
                    (((State.FirstAfterMatch - 1 - fromState_2) >> 31) &
                      (State.MatchThenMatch - State.LiteralThenMatch))) |
                  0
                const literalAt_3 = -1
                const fields_3 = edge_3 << 2
                edges$[(fields_3 + Edge.Start) | 0] = start_3
                edges$[(fields_3 + Edge.Distance) | 0] = distance_3
                edges$[(fields_3 + Edge.Outcome) | 0] = (state_3 << 2) | rank_3
                edges$[(fields_3 + Edge.LiteralAt) | 0] = literalAt_3
              }
              for (
                let length_2 = (reached_2 + 1 - from_2) | 0;
                length_2 <= ((end_2 - from_2) | 0);
                length_2 = (length_2 + 1) | 0
              ) {
                total_2 =
                  (base_2 +
                    ((prices[(row_2 + length_2) | 0] +
                      prices[
                        (Priced.Slot +
                          (((3 + ((length_2 - 5) & ((length_2 - 5) >> 31))) | 0) << 6) +
                          slot_2) |
                          0
                      ]) |
                      0)) |
                  0
                {
                  // offer
                  const node_3 = (from_2 + length_2) | 0
                  const arrival_3 = (total_2 + edgeCount) | 0
                  const cheapest_3 = arrivals$[node_3]
                  const excess_3 = (arrival_3 - cheapest_3) | 0
                  arrivals$[node_3] = (cheapest_3 + (excess_3 & (excess_3 >> 31))) | 0
                }
              }
              edgeCount = (edgeCount + 1) | 0
              priceAfter_1 = total_2
            }
            {
              // offerResumption
              const length_2 = length_1
              const distance_2 = distance_1
              const rank_2 = Rank.NewDistance
              const stateAfter_2 =
                (State.LiteralThenMatch +
                  (((State.FirstAfterMatch - 1 - state) >> 31) &
                    (State.MatchThenMatch - State.LiteralThenMatch))) |
                0
              const priceAfter_2 = priceAfter_1
              const resumed_2 = (position + length_2 + 1) | 0
              if (
                view.getUint16(resumed_2, true) === view.getUint16((resumed_2 - distance_2 - 1) | 0, true) &&
                ((resumed_2 + Length.Min) | 0) <= inputEnd
              ) {
                let secondLength_2: number
                {
                  // commonLength
                  const view_3 = view
                  const earlier_3 = (resumed_2 - distance_2 - 1) | 0
                  const later_3 = resumed_2
                  const limit_3 = Math.min(Length.Max, (inputEnd - resumed_2) | 0)
                  let length_3 = 0
                  let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                  while (difference_3 === 0 && length_3 < limit_3) {
                    length_3 = (length_3 + 4) | 0
                    difference_3 =
                      view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                      view_3.getInt32((later_3 + length_3) | 0, true)
                  }
                  const excess_3 =
                    (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                  secondLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
                }
                const target_2 = (node + length_2 + 1 + secondLength_2) | 0
                const lastState_2 =
                  (stateAfter_2 - 3 - (((9 - stateAfter_2) >> 31) & 3)) & ((3 - stateAfter_2) >> 31)
                const matchesPrice_2 =
                  (priceAfter_2 +
                    ((priceOfChance$[
                      workspace$.probabilities[
                        (Table.IsLiteral + ((lastState_2 << 4) | (resumed_2 & positionMask))) | 0
                      ] ^
                        (-1 & (Probability.One - 1))
                    ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsNewDistance + lastState_2) | 0] ^
                          (-1 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[(Table.IsRep0 + lastState_2) | 0] ^
                          (-0 & (Probability.One - 1))
                      ] +
                      priceOfChance$[
                        workspace$.probabilities[
                          (Table.IsShortRep + ((lastState_2 << 4) | (resumed_2 & positionMask))) | 0
                        ] ^
                          (-1 & (Probability.One - 1))
                      ]) |
                      0) +
                    prices[
                      (((Priced.RepLength + Math.imul(resumed_2 & positionMask, Priced.LengthRow)) | 0) +
                        secondLength_2) |
                        0
                    ]) |
                  0
                if (matchesPrice_2 < arrivals$[target_2]) {
                  let middlePrice_2: number
                  {
                    // literalPrice
                    const model_3 = model
                    const view_3 = view
                    const state_3 = stateAfter_2
                    const position_3 = (resumed_2 - 1) | 0
                    const rep0_3 = distance_2
                    const table_3 = model_3.literalTable(position_3, view_3.getUint8((position_3 - 1) | 0))
                    const byte_3 = view_3.getUint8(position_3)
                    const predicted_3 = view_3.getUint8((position_3 - rep0_3 - 1) | 0)
                    const surprises_3 =
                      (byte_3 ^ predicted_3) | (0x100 & ~((State.FirstAfterMatch - 1 - state_3) >> 31))
                    let sum_3 =
                      priceOfChance$[
                        workspace$.probabilities[
                          (Table.IsLiteral + (state_3 << 4) + (position_3 & model_3.positionMask)) | 0
                        ] ^
                          (-0 & (Probability.One - 1))
                      ]
                    for (let place_3 = 0; place_3 < 8; place_3 = (place_3 + 1) | 0) {
                      const index_3 =
                        (table_3 +
                          ((0x100 + ((predicted_3 << (8 - place_3)) & 0x100)) &
                            (((surprises_3 >> (place_3 + 1)) - 1) >> 31)) +
                          ((byte_3 | 0x100) >> (place_3 + 1))) |
                        0
                      sum_3 =
                        (sum_3 +
                          priceOfChance$[
                            workspace$.probabilities[index_3] ^
                              (-((byte_3 >> place_3) & 1) & (Probability.One - 1))
                          ]) |
                        0
                    }
                    middlePrice_2 = sum_3
                  }
                  {
                    // defineEdge
                    const edge_3 = edgeCount
                    const start_3 = node
                    const distance_3 = distance_2
                    const rank_3 = rank_2
                    const state_3 = State.LiteralThenRep
                    const literalAt_3 = (node + length_2) | 0
                    const fields_3 = edge_3 << 2
                    edges$[(fields_3 + Edge.Start) | 0] = start_3
                    edges$[(fields_3 + Edge.Distance) | 0] = distance_3
                    edges$[(fields_3 + Edge.Outcome) | 0] = (state_3 << 2) | rank_3
                    edges$[(fields_3 + Edge.LiteralAt) | 0] = literalAt_3
                  }
                  {
                    // offer
                    const node_3 = target_2
                    const arrival_3 = (matchesPrice_2 + middlePrice_2 + edgeCount) | 0
                    const cheapest_3 = arrivals$[node_3]
                    const excess_3 = (arrival_3 - cheapest_3) | 0
                    arrivals$[node_3] = (cheapest_3 + (excess_3 & (excess_3 >> 31))) | 0
                  }
                  edgeCount = (edgeCount + 1) | 0
                  furthest = Math.max(furthest, target_2)
                }
              }
            }
            {
              // offerEarlierStart
              const distance_2 = distance_1
              const end_2 = (node + length_1) | 0
              const lowest_2 = Math.max(0, (end_2 - Length.Max) | 0, (distance_2 + 1 - start) | 0)
              let cheapest_2 = Graph.MaxPrice >> 1
              for (
                let from_2 = node;
                from_2 > lowest_2 &&
                view.getUint8((start + from_2 - 1) | 0) ===
                  view.getUint8((start + from_2 - distance_2 - 2) | 0);
              ) {
                from_2 = (from_2 - 1) | 0
                const lengthPrice_2 =
                  prices[
                    (((Priced.MatchLength +
                      Math.imul(((start + from_2) | 0) & positionMask, Priced.LengthRow)) |
                      0) +
                      end_2 -
                      from_2) |
                      0
                  ]
                const excess_2 =
                  (((arrivals$[from_2] & Graph.PriceMask) >> 1) +
                    (lengthPrice_2 >> 1) +
                    from_2 -
                    cheapest_2) |
                  0
                cheapest_2 = (cheapest_2 + (excess_2 & (excess_2 >> 31))) | 0
              }
              if (cheapest_2 !== Graph.MaxPrice >> 1) {
                const from_2 = cheapest_2 & (Graph.EdgeMask >> 1)
                let fromState_2: number
                {
                  // settle
                  const node_3 = from_2
                  const fields_3 = (arrivals$[node_3] & Graph.EdgeMask) << 2
                  const from_3 = edges$[(fields_3 + Edge.Start) | 0] << 2
                  const outcome_3 = edges$[(fields_3 + Edge.Outcome) | 0]
                  const rank_3 = outcome_3 & 3
                  const to_3 = node_3 << 2
                  nodeReps$[to_3] = edges$[(fields_3 + Edge.Distance) | 0]
                  nodeReps$[(to_3 + 1) | 0] = nodeReps$[(from_3 + 1 + ((0 - rank_3) >> 31)) | 0]
                  nodeReps$[(to_3 + 2) | 0] = nodeReps$[(from_3 + 2 + ((1 - rank_3) >> 31)) | 0]
                  nodeReps$[(to_3 + 3) | 0] = nodeReps$[(from_3 + 3 + ((2 - rank_3) >> 31)) | 0]
                  fromState_2 = outcome_3 >> 2
                }
                {
                  // offerMatch
                  const from_3 = from_2
                  const fromState_3 = fromState_2
                  const distance_3 = distance_2
                  const reached_3 = node
                  const end_3 = end_2
                  let extraBits_3: number
                  {
                    // extraBitsPrice
                    const distance_4 = distance_3
                    const ifAligned_4 = (Distance.FirstAligned - 1 - distance_4) >> 31
                    extraBits_3 =
                      prices[
                        (Priced.ExtraBits +
                          (Distance.FirstAligned & ifAligned_4) +
                          (distance_4 & (~ifAligned_4 | 15))) |
                          0
                      ]
                  }
                  const base_3 =
                    ((arrivals$[from_3] & Graph.PriceMask) +
                      ((priceOfChance$[
                        workspace$.probabilities[
                          (Table.IsLiteral + ((fromState_3 << 4) | (((start + from_3) | 0) & positionMask))) |
                            0
                        ] ^
                          (-1 & (Probability.One - 1))
                      ] +
                        priceOfChance$[
                          workspace$.probabilities[(Table.IsNewDistance + fromState_3) | 0] ^
                            (-0 & (Probability.One - 1))
                        ]) |
                        0) +
                      extraBits_3) |
                    0
                  const row_3 =
                    (Priced.MatchLength +
                      Math.imul(((start + from_3) | 0) & positionMask, Priced.LengthRow)) |
                    0
                  const slot_3 =
                    ((((30 - Math.clz32(distance_3 | 2)) | 0) << 1) +
                      (distance_3 >>> ((30 - Math.clz32(distance_3 | 2)) | 0))) |
                    0
                  let total_3 = 0
                  {
                    // defineEdge
                    const edge_4 = edgeCount
                    const start_4 = from_3
                    const distance_4 = distance_3
                    const rank_4 = Rank.NewDistance
                    const state_4 =
                      (State.LiteralThenMatch +
                        (((State.FirstAfterMatch - 1 - fromState_3) >> 31) &
                          (State.MatchThenMatch - State.LiteralThenMatch))) |
                      0
                    const literalAt_4 = -1
                    const fields_4 = edge_4 << 2
                    edges$[(fields_4 + Edge.Start) | 0] = start_4
                    edges$[(fields_4 + Edge.Distance) | 0] = distance_4
                    edges$[(fields_4 + Edge.Outcome) | 0] = (state_4 << 2) | rank_4
                    edges$[(fields_4 + Edge.LiteralAt) | 0] = literalAt_4
                  }
                  for (
                    let length_3 = (reached_3 + 1 - from_3) | 0;
                    length_3 <= ((end_3 - from_3) | 0);
                    length_3 = (length_3 + 1) | 0
                  ) {
                    total_3 =
                      (base_3 +
                        ((prices[(row_3 + length_3) | 0] +
                          prices[
                            (Priced.Slot +
                              (((3 + ((length_3 - 5) & ((length_3 - 5) >> 31))) | 0) << 6) +
                              slot_3) |
                              0
                          ]) |
                          0)) |
                      0
                    {
                      // offer
                      const node_4 = (from_3 + length_3) | 0
                      const arrival_4 = (total_3 + edgeCount) | 0
                      const cheapest_4 = arrivals$[node_4]
                      const excess_4 = (arrival_4 - cheapest_4) | 0
                      arrivals$[node_4] = (cheapest_4 + (excess_4 & (excess_4 >> 31))) | 0
                    }
                  }
                  edgeCount = (edgeCount + 1) | 0
                }
              }
            }
            longest = length_1
          }
        }
      }
      furthest = Math.max(furthest, (node + longest) | 0)
      last = (node + longest) | 0
      if (longest >= niceLen) {
        break
      }
      {
        // offerOneByte
        const rep0_1 = nodeReps$[node << 2]
        if (view.getUint8(position) === view.getUint8((position - rep0_1 - 1) | 0)) {
          {
            // defineEdge
            const edge_2 = edgeCount
            const start_2 = node
            const distance_2 = rep0_1
            const state_2 =
              (State.LiteralThenShortRep +
                (((State.FirstAfterMatch - 1 - state) >> 31) &
                  (State.MatchThenRep - State.LiteralThenShortRep))) |
              0
            const literalAt_2 = -1
            const fields_2 = edge_2 << 2
            edges$[(fields_2 + Edge.Start) | 0] = start_2
            edges$[(fields_2 + Edge.Distance) | 0] = distance_2
            edges$[(fields_2 + Edge.Outcome) | 0] = (state_2 << 2) | 0
            edges$[(fields_2 + Edge.LiteralAt) | 0] = literalAt_2
          }
          {
            // offer
            const node_2 = (node + 1) | 0
            const arrival_2 =
              (price +
                ((priceOfChance$[
                  workspace$.probabilities[
                    (Table.IsLiteral + ((state << 4) | (position & positionMask))) | 0
                  ] ^
                    (-1 & (Probability.One - 1))
                ] +
                  priceOfChance$[
                    workspace$.probabilities[(Table.IsNewDistance + state) | 0] ^ (-1 & (Probability.One - 1))
                  ] +
                  priceOfChance$[
                    workspace$.probabilities[(Table.IsRep0 + state) | 0] ^ (-0 & (Probability.One - 1))
                  ] +
                  priceOfChance$[
                    workspace$.probabilities[
                      (Table.IsShortRep + ((state << 4) | (position & positionMask))) | 0
                    ] ^
                      (-0 & (Probability.One - 1))
                  ]) |
                  0) +
                edgeCount) |
              0
            const cheapest_2 = arrivals$[node_2]
            const excess_2 = (arrival_2 - cheapest_2) | 0
            arrivals$[node_2] = (cheapest_2 + (excess_2 & (excess_2 >> 31))) | 0
          }
          edgeCount = (edgeCount + 1) | 0
        } else {
          {
            // offerResumption
            const distance_2 = rep0_1
            const rank_2 = Rank.Literal
            const stateAfter_2 = state
            const priceAfter_2 = price
            const resumed_2 = (position + 0 + 1) | 0
            if (
              view.getUint16(resumed_2, true) === view.getUint16((resumed_2 - distance_2 - 1) | 0, true) &&
              ((resumed_2 + Length.Min) | 0) <= inputEnd
            ) {
              let secondLength_2: number
              {
                // commonLength
                const view_3 = view
                const earlier_3 = (resumed_2 - distance_2 - 1) | 0
                const later_3 = resumed_2
                const limit_3 = Math.min(Length.Max, (inputEnd - resumed_2) | 0)
                let length_3 = 0
                let difference_3 = view_3.getInt32(earlier_3, true) ^ view_3.getInt32(later_3, true)
                while (difference_3 === 0 && length_3 < limit_3) {
                  length_3 = (length_3 + 4) | 0
                  difference_3 =
                    view_3.getInt32((earlier_3 + length_3) | 0, true) ^
                    view_3.getInt32((later_3 + length_3) | 0, true)
                }
                const excess_3 =
                  (length_3 + ((32 - Math.clz32(~difference_3 & (difference_3 - 1))) >> 3) - limit_3) | 0
                secondLength_2 = (limit_3 + (excess_3 & (excess_3 >> 31))) | 0
              }
              const target_2 = (node + 0 + 1 + secondLength_2) | 0
              const lastState_2 =
                (stateAfter_2 - 3 - (((9 - stateAfter_2) >> 31) & 3)) & ((3 - stateAfter_2) >> 31)
              const matchesPrice_2 =
                (priceAfter_2 +
                  ((priceOfChance$[
                    workspace$.probabilities[
                      (Table.IsLiteral + ((lastState_2 << 4) | (resumed_2 & positionMask))) | 0
                    ] ^
                      (-1 & (Probability.One - 1))
                  ] +
                    priceOfChance$[
                      workspace$.probabilities[(Table.IsNewDistance + lastState_2) | 0] ^
                        (-1 & (Probability.One - 1))
                    ] +
                    priceOfChance$[
                      workspace$.probabilities[(Table.IsRep0 + lastState_2) | 0] ^
                        (-0 & (Probability.One - 1))
                    ] +
                    priceOfChance$[
                      workspace$.probabilities[
                        (Table.IsShortRep + ((lastState_2 << 4) | (resumed_2 & positionMask))) | 0
                      ] ^
                        (-1 & (Probability.One - 1))
                    ]) |
                    0) +
                  prices[
                    (((Priced.RepLength + Math.imul(resumed_2 & positionMask, Priced.LengthRow)) | 0) +
                      secondLength_2) |
                      0
                  ]) |
                0
              if (matchesPrice_2 < arrivals$[target_2]) {
                let middlePrice_2: number
                {
                  // literalPrice
                  const model_3 = model
                  const view_3 = view
                  const state_3 = stateAfter_2
                  const position_3 = (resumed_2 - 1) | 0
                  const rep0_3 = distance_2
                  const table_3 = model_3.literalTable(position_3, view_3.getUint8((position_3 - 1) | 0))
                  const byte_3 = view_3.getUint8(position_3)
                  const predicted_3 = view_3.getUint8((position_3 - rep0_3 - 1) | 0)
                  const surprises_3 =
                    (byte_3 ^ predicted_3) | (0x100 & ~((State.FirstAfterMatch - 1 - state_3) >> 31))
                  let sum_3 =
                    priceOfChance$[
                      workspace$.probabilities[
                        (Table.IsLiteral + (state_3 << 4) + (position_3 & model_3.positionMask)) | 0
                      ] ^
                        (-0 & (Probability.One - 1))
                    ]
                  for (let place_3 = 0; place_3 < 8; place_3 = (place_3 + 1) | 0) {
                    const index_3 =
                      (table_3 +
                        ((0x100 + ((predicted_3 << (8 - place_3)) & 0x100)) &
                          (((surprises_3 >> (place_3 + 1)) - 1) >> 31)) +
                        ((byte_3 | 0x100) >> (place_3 + 1))) |
                      0
                    sum_3 =
                      (sum_3 +
                        priceOfChance$[
                          workspace$.probabilities[index_3] ^
                            (-((byte_3 >> place_3) & 1) & (Probability.One - 1))
                        ]) |
                      0
                  }
                  middlePrice_2 = sum_3
                }
                {
                  // defineEdge
                  const edge_3 = edgeCount
                  const start_3 = node
                  const distance_3 = distance_2
                  const rank_3 = rank_2
                  const state_3 = State.LiteralThenRep
                  const literalAt_3 = (node + 0) | 0
                  const fields_3 = edge_3 << 2
                  edges$[(fields_3 + Edge.Start) | 0] = start_3
                  edges$[(fields_3 + Edge.Distance) | 0] = distance_3
                  edges$[(fields_3 + Edge.Outcome) | 0] = (state_3 << 2) | rank_3
                  edges$[(fields_3 + Edge.LiteralAt) | 0] = literalAt_3
                }
                {
                  // offer
                  const node_3 = target_2
                  const arrival_3 = (matchesPrice_2 + middlePrice_2 + edgeCount) | 0
                  const cheapest_3 = arrivals$[node_3]
                  const excess_3 = (arrival_3 - cheapest_3) | 0
                  arrivals$[node_3] = (cheapest_3 + (excess_3 & (excess_3 >> 31))) | 0
                }
                edgeCount = (edgeCount + 1) | 0
                furthest = Math.max(furthest, target_2)
              }
            }
          }
        }
        if (
          ((price +
            priceOfChance$[
              workspace$.probabilities[(Table.IsLiteral + ((state << 4) | (position & positionMask))) | 0] ^
                (-0 & (Probability.One - 1))
            ]) |
            0) <
          arrivals$[(node + 1) | 0]
        ) {
          let bytePrice_1: number
          {
            // literalPrice
            const model_2 = model
            const view_2 = view
            const state_2 = state
            const position_2 = position
            const rep0_2 = rep0_1
            const table_2 = model_2.literalTable(position_2, view_2.getUint8((position_2 - 1) | 0))
            const byte_2 = view_2.getUint8(position_2)
            const predicted_2 = view_2.getUint8((position_2 - rep0_2 - 1) | 0)
            const surprises_2 =
              (byte_2 ^ predicted_2) | (0x100 & ~((State.FirstAfterMatch - 1 - state_2) >> 31))
            let sum_2 =
              priceOfChance$[
                workspace$.probabilities[
                  (Table.IsLiteral + (state_2 << 4) + (position_2 & model_2.positionMask)) | 0
                ] ^
                  (-0 & (Probability.One - 1))
              ]
            for (let place_2 = 0; place_2 < 8; place_2 = (place_2 + 1) | 0) {
              const index_2 =
                (table_2 +
                  ((0x100 + ((predicted_2 << (8 - place_2)) & 0x100)) &
                    (((surprises_2 >> (place_2 + 1)) - 1) >> 31)) +
                  ((byte_2 | 0x100) >> (place_2 + 1))) |
                0
              sum_2 =
                (sum_2 +
                  priceOfChance$[
                    workspace$.probabilities[index_2] ^ (-((byte_2 >> place_2) & 1) & (Probability.One - 1))
                  ]) |
                0
            }
            bytePrice_1 = sum_2
          }
          {
            // defineEdge
            const edge_2 = edgeCount
            const start_2 = node
            const distance_2 = rep0_1
            const rank_2 = Rank.Literal
            const state_2 = (state - 3 - (((9 - state) >> 31) & 3)) & ((3 - state) >> 31)
            const literalAt_2 = node
            const fields_2 = edge_2 << 2
            edges$[(fields_2 + Edge.Start) | 0] = start_2
            edges$[(fields_2 + Edge.Distance) | 0] = distance_2
            edges$[(fields_2 + Edge.Outcome) | 0] = (state_2 << 2) | rank_2
            edges$[(fields_2 + Edge.LiteralAt) | 0] = literalAt_2
          }
          {
            // offer
            const node_2 = (node + 1) | 0
            const arrival_2 = (price + bytePrice_1 + edgeCount) | 0
            const cheapest_2 = arrivals$[node_2]
            const excess_2 = (arrival_2 - cheapest_2) | 0
            arrivals$[node_2] = (cheapest_2 + (excess_2 & (excess_2 >> 31))) | 0
          }
          edgeCount = (edgeCount + 1) | 0
        }
      }
      last = furthest
      node = (node + 1) | 0
      while (node < furthest && ((arrivals$[(node + 1) | 0] - arrivals$[node]) | 0) < skipMargin)
        node = (node + 1) | 0
    } while (
      (node < furthest || node < Limit.MinSegment) &&
      node < horizon &&
      arrivals$[node] < Graph.MaxPrice &&
      edgeCount < Limit.LastEdgeCount
    )
    {
      // writePath
      const last_1 = last
      const furthest_1 = furthest
      const writer_1 = writer
      let steps_1 = 0
      for (
        let node_1 = last_1;
        node_1 > 0;
        node_1 = edges$[(((arrivals$[node_1] & Graph.EdgeMask) << 2) + Edge.Start) | 0]
      )
        path$[steps_1++] = node_1
      while (steps_1 > 0) {
        steps_1 = (steps_1 - 1) | 0
        const end_1 = path$[steps_1]
        const fields_1 = (arrivals$[end_1] & Graph.EdgeMask) << 2
        const distance_1 = edges$[(fields_1 + Edge.Distance) | 0]
        const literalAt_1 = edges$[(fields_1 + Edge.LiteralAt) | 0]
        let node_1 = edges$[(fields_1 + Edge.Start) | 0]
        if (literalAt_1 >= 0) {
          if (literalAt_1 > node_1) {
            writer_1.match((literalAt_1 - node_1) | 0, distance_1)
          }
          writer_1.literal()
          node_1 = (literalAt_1 + 1) | 0
        }
        if (end_1 > node_1) {
          writer_1.match((end_1 - node_1) | 0, distance_1)
        }
      }
      for (let node_1 = 1; node_1 <= furthest_1; node_1 = (node_1 + 1) | 0)
        arrivals$[node_1] = Graph.Unreached
    }
  }
  return parseOptimally
})()
