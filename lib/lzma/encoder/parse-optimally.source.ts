import { trailingZeros } from '../../kernels/integers.source.js'
import { byteAt, pairAt } from '../../kernels/window.source.js'
import { Distance, Length, State } from '../constants.js'
import { findMatches } from '../finders/find-matches.source.js'
import { isTree } from '../finders/hashed-finder.source.js'
import { commonLength, Hash, matchDistances, matchLengths } from '../finders/matches.source.js'
import {
  distanceSlot,
  lengthState,
  model,
  stateAfterLiteral,
  stateAfterMatch,
  stateAfterRep,
  stateAfterShortRep,
} from '../model.source.js'
import {
  isLiteralPrice,
  literalPrice,
  newDistancePrice,
  olderRepPrice,
  Price,
  rep0Price,
} from './bit-prices.source.js'
import { Priced } from './limits.js'
import {
  arrivals,
  beginGraph,
  clearNodes,
  defineEdge,
  endingMatches,
  Graph,
  nodeReps,
  offer,
  offerLengths,
  Rank,
  settle,
  writePath,
} from './parse-graph.source.js'
import { prices } from './price-tables.source.js'
import { registers } from './registers.source.js'

const enum Limit {
  /** A span goes on at least this long, so that a match found late can still reach back. */
  MinSpan = 64,
  /** One visit adds up to three edges for each match, and a few for the reps and the literal. */
  LastEdgeCount = Graph.MaxEdges - 3 * Length.Max - 16 * Graph.MaxLanes,
}

/** A node is not visited if the next one costs less than a margin more. */
const enum Skip {
  Margin = Price.OneBit / 2,
  /** Deep inside a match, where it goes on for more than `LongAhead` bytes, hardly anything better starts. */
  LongMargin = (5 * Price.OneBit) / 2,
  ThoroughLongMargin = Price.OneBit,
  LongAhead = 16,
  NarrowMargin = Price.OneBit / 32,
  /** Nor is a lane visited that costs this much more than the node's cheapest. */
  LaneMargin = 14 * Price.OneBit,
}

/**
 * Codes one span in the cheapest way: the shortest path through a graph of priced literals and matches.
 * Nodes are visited in order. The span ends at a node that every path goes through, or at the horizon.
 */
export function parseOptimally(horizon: number): void {
  parseSpan(horizon, false)
}

/** The same, with several ways to each node. It takes about half again as long. */
export function parseThoroughly(horizon: number): void {
  parseSpan(horizon, true)
}

/**
 * Each caller gets a copy, so that the lanes cost nothing where there are none.
 * @inline
 */
function parseSpan(horizon: number, hasLanes: boolean): void {
  // A tree searches a position in order to insert it, so little is saved by leaving one out.
  const margin = hasLanes || isTree() ? Skip.NarrowMargin : Skip.Margin
  const longMargin = isTree() ? Skip.NarrowMargin : hasLanes ? Skip.ThoroughLongMargin : Skip.LongMargin
  const start = registers.position
  let edgeCount = 1
  /** The last node that an edge reaches. */
  let furthest = 0
  /** Where the span would end now. */
  let last = 0

  // The node that is being visited.
  let node = 0
  let lane = 0
  let position = 0
  let state = 0
  let price = 0
  /** The longest rep or match from it so far. */
  let longest = 0

  function laneOf(distance: number): number {
    return hasLanes ? (Math.imul(distance, Hash.Multiplier) >>> (32 - Graph.LaneBits)) * Graph.NodeCount : 0
  }

  function cheapestLane(someNode: number): number {
    let cheapest = 0
    for (
      let other = Graph.NodeCount;
      hasLanes && other < Graph.MaxLanes * Graph.NodeCount;
      other += Graph.NodeCount
    ) {
      if (arrivals[other + someNode] < arrivals[cheapest + someNode]) cheapest = other
    }
    return cheapest
  }

  function lengthRow(rows: number, at: number): number {
    return rows + (at & model.positionMask) * Priced.LengthRow
  }

  function lengthLimit(at: number): number {
    return Math.min(Length.Max, registers.end - at)
  }

  function extraBitsPrice(distance: number): number {
    const ifAligned = (Distance.FirstAligned - 1 - distance) >> 31
    return prices[Priced.ExtraBits + (Distance.FirstAligned & ifAligned) + (distance & (~ifAligned | 15))]
  }

  /**
   * Offers, as one edge, a match of `length`, a literal, and the same distance again. A node keeps only its
   * cheapest arrival, which may well have other distances, so single steps would miss this.
   */
  function offerResumption(
    length: number,
    distance: number,
    rank: number,
    stateAfter: number,
    priceAfter: number,
  ): void {
    const resumed = position + length + 1
    if (pairAt(resumed) === pairAt(resumed - distance - 1) && resumed + Length.Min <= registers.end) {
      const secondLength = commonLength(resumed - distance - 1, resumed, lengthLimit(resumed))
      const target = node + length + 1 + secondLength
      const lastState = stateAfterLiteral(stateAfter)
      const matchesPrice =
        priceAfter +
        rep0Price(lastState, resumed, 1) +
        prices[lengthRow(Priced.RepLength, resumed) + secondLength]
      if (matchesPrice < arrivals[laneOf(distance) + target]) {
        const middlePrice = literalPrice(stateAfter, resumed - 1, distance)
        defineEdge(edgeCount, lane, node, distance, rank, State.LiteralThenRep, node + length)
        offer(laneOf(distance) + target, matchesPrice + middlePrice + edgeCount)
        edgeCount++
        furthest = Math.max(furthest, target)
      }
    }
  }

  function offerReps(): void {
    const pair = pairAt(position)
    let matchingRanks = 0
    // unrolled
    for (let rank = 0; rank < 4; rank++) {
      matchingRanks |= +(pairAt(position - nodeReps[((lane + node) << 2) + rank] - 1) === pair) << rank
    }
    for (; matchingRanks !== 0; matchingRanks &= matchingRanks - 1) {
      const rank = trailingZeros(matchingRanks)
      const distance = nodeReps[((lane + node) << 2) + rank]
      const length = commonLength(position - distance - 1, position, lengthLimit(position))
      const base = price + (rank === 0 ? rep0Price(state, position, 1) : olderRepPrice(state, position, rank))
      const row = lengthRow(Priced.RepLength, position)
      defineEdge(edgeCount, lane, node, distance, rank, stateAfterRep(state), -1)
      offerLengths(laneOf(distance) + node, Length.Min, length, base + edgeCount, row, -1)
      edgeCount++
      offerResumption(length, distance, rank, stateAfterRep(state), base + prices[row + length])
      longest = Math.max(longest, length)
    }
  }

  /** Offers a match from `from` to each node after `reached`, up to `end`. Returns the price at `end`. */
  function offerMatch(
    fromLane: number,
    from: number,
    fromState: number,
    distance: number,
    reached: number,
    end: number,
  ): number {
    const extraBits = extraBitsPrice(distance)
    const base =
      (arrivals[fromLane + from] & Graph.PriceMask) + newDistancePrice(fromState, start + from) + extraBits
    const row = lengthRow(Priced.MatchLength, start + from)
    const slotRow = Priced.Slot + distanceSlot(distance) * Priced.SlotRow
    const length = end - from
    defineEdge(edgeCount, fromLane, from, distance, Rank.NewDistance, stateAfterMatch(fromState), -1)
    offerLengths(laneOf(distance) + from, reached + 1 - from, length, base + edgeCount, row, slotRow)
    edgeCount++
    return base + prices[row + length] + prices[slotRow + lengthState(length)]
  }

  function agreesBefore(someNode: number, distance: number): boolean {
    return byteAt(start + someNode - 1) === byteAt(start + someNode - distance - 2)
  }

  /** A match may begin at a node that was skipped, or whose search missed it. Offers its cheapest such start. */
  function offerEarlierStart(distance: number, end: number): void {
    const lowest = Math.max(0, Math.max(end - Length.Max, distance + 1 - start))
    // Half of a price, which cannot overflow, with the node in its low bits.
    let cheapest = Graph.MaxPrice >> 1
    for (let from = node; from > lowest && agreesBefore(from, distance);) {
      from--
      const lengthPrice = prices[lengthRow(Priced.MatchLength, start + from) + end - from]
      const fromLane = cheapestLane(from)
      const excess =
        ((arrivals[fromLane + from] & Graph.PriceMask) >> 1) + (lengthPrice >> 1) + from - cheapest
      cheapest += excess & (excess >> 31)
    }
    if (cheapest !== Graph.MaxPrice >> 1) {
      const from = cheapest & (Graph.EdgeMask >> 1)
      const fromLane = cheapestLane(from)
      const fromState = settle(fromLane + from)
      offerMatch(fromLane, from, fromState, distance, node, end)
    }
  }

  /** Each length beyond the longest rep is offered with the first, and so the nearest, match that has it. */
  function offerMatches(count: number): void {
    for (let i = 0; i < count; i++) {
      const length = matchLengths[i]
      if (length <= longest) continue
      const distance = matchDistances[i]
      const end = node + length
      const priceAfter = offerMatch(lane, node, state, distance, node + longest, end)
      offerResumption(length, distance, Rank.NewDistance, stateAfterMatch(state), priceAfter)
      // A match that an earlier node has found too has had its best start offered there.
      if (endingMatches[end] !== distance) offerEarlierStart(distance, end)
      endingMatches[end] = distance
      longest = length
    }
  }

  /** Offers a short rep, a literal, and a literal after which the last match goes on. */
  function offerOneByte(): void {
    const rep0 = nodeReps[(lane + node) << 2]
    const next = laneOf(rep0) + node + 1
    if (byteAt(position) === byteAt(position - rep0 - 1)) {
      defineEdge(edgeCount, lane, node, rep0, 0, stateAfterShortRep(state), -1)
      offer(next, price + rep0Price(state, position, 0) + edgeCount)
      edgeCount++
    } else offerResumption(0, rep0, Rank.Literal, state, price)

    if (price + isLiteralPrice(state, position, 0) < arrivals[next]) {
      const bytePrice = literalPrice(state, position, rep0)
      defineEdge(edgeCount, lane, node, rep0, Rank.Literal, stateAfterLiteral(state), node)
      offer(next, price + bytePrice + edgeCount)
      edgeCount++
    }
  }

  function enter(someLane: number): void {
    lane = someLane
    state = settle(lane + node)
    price = arrivals[lane + node] & Graph.PriceMask
  }

  /** A dearer way to the node can only catch up through its distances, so it is offered no new ones. */
  function visitOtherLanes(): void {
    const visited = lane
    const dearest = price + Skip.LaneMargin
    for (let other = 0; other < Graph.MaxLanes * Graph.NodeCount; other += Graph.NodeCount) {
      if (other === visited || arrivals[other + node] >= dearest) continue
      enter(other)
      if (position + Length.Min <= registers.end) offerReps()
      furthest = Math.max(furthest, node + longest)
      offerOneByte()
    }
  }

  /** Where the next node costs next to nothing more, a match from this one could as well start there. */
  function isSkipped(): boolean {
    const here = cheapestLane(node)
    const next = cheapestLane(node + 1)
    return (
      arrivals[next + node + 1] - arrivals[here + node] <
      (furthest - node > Skip.LongAhead ? longMargin : margin)
    )
  }

  beginGraph()
  let nextLane = 0
  do {
    position = start + node
    enter(nextLane)
    longest = 1
    if (position + Length.Min <= registers.end) {
      const count = findMatches(position, lengthLimit(position))
      offerReps()
      offerMatches(count)
    }
    furthest = Math.max(furthest, node + longest)
    last = node + longest
    if (longest >= registers.niceLen) break
    offerOneByte()
    if (hasLanes) visitOtherLanes()

    last = furthest
    node++
    while (node < furthest) {
      if (isSkipped()) node++
      else break
    }
    nextLane = cheapestLane(node)
  } while (
    (node < furthest || node < Limit.MinSpan) &&
    node < horizon &&
    arrivals[nextLane + node] < Graph.MaxPrice &&
    edgeCount < Limit.LastEdgeCount
  )
  const lastLane = cheapestLane(last)
  writePath(lastLane, last)
  clearNodes(furthest, hasLanes ? Graph.MaxLanes : 1)
}
