import { trailingZeros } from '../../kernels/integers.source.js'
import { fields } from '../../kernels/language.source.js'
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
  cheapestArrival,
  clearNodes,
  countWins,
  defineEdge,
  Edge,
  edges,
  endingMatches,
  Gap,
  gapOf,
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
  MinSpan = 256,
  /** One visit adds up to four edges for each match, and a few for the reps and the literal. */
  LastEdgeCount = Graph.MaxEdges - 4 * Length.Max - 16 * Graph.MaxLanes,
}

/** A node is not visited if the next one costs less than a margin more. */
const enum Skip {
  Margin = Price.OneBit,
  ThoroughMargin = Price.OneBit / 2,
  /** Deep inside a match, where it goes on for more than `LongAhead` bytes, hardly anything better starts. */
  LongMargin = (5 * Price.OneBit) / 2,
  ThoroughLongMargin = (3 * Price.OneBit) / 2,
  LongAhead = 16,
  NarrowMargin = Price.OneBit / 32,
  /** In a table, only nodes this deep inside a match are skipped. */
  RegularLongAhead = 32,
  Never = -Graph.MaxPrice,
  /** Nor is a lane visited that costs this much more than the node's cheapest. */
  LaneMargin = 7 * Price.OneBit,
}

/** In prose or base64, the other lanes hardly ever win. They are visited only as long as they pay for their time. */
const enum Visits {
  /** What they earn each time the chosen path runs through one. */
  PerWin = 512,
  /** And one for every `2 ** FreeBits` bytes of input, so that they get another chance. */
  FreeBits = 4,
  MostOwed = 1 << 16,
}

/** The visits that are yet to be earned. */
const lanes = fields({ debt: 0 })

const enum Bridge {
  LongestGap = 4,
}

/**
 * How many bytes lie between `position` and the last pair before it that repeats those at `distance`, or 0 if that is
 * too many for a bridge. The byte just before `position` is taken to differ.
 * @inline
 */
function gapBefore(position: number, distance: number): number {
  let gaps = 0
  if (position - distance > Bridge.LongestGap + Length.Min) {
    // unrolled
    for (let i = 0; i < Bridge.LongestGap; i++)
      gaps |= +(pairAt(position - 3 - i) === pairAt(position - distance - 4 - i)) << i
  }
  return gaps === 0 ? 0 : trailingZeros(gaps) + 1
}

/**
 * Codes one span in the cheapest way: the shortest path through a graph of priced literals and matches.
 * Nodes are visited in order. The span ends at a node that every path goes through, or at the horizon.
 */
export function parseOptimally(horizon: number): void {
  parseSpan(horizon, false)
}

/** The same, with several ways to each node where that pays. It takes about half again as long. */
export function parseThoroughly(horizon: number): void {
  const start = registers.position
  if (lanes.debt < Visits.MostOwed) parseSpan(horizon, true)
  else parseOptimally(horizon)
  lanes.debt = Math.max(0, lanes.debt - ((registers.position - start) >> Visits.FreeBits))
}

/**
 * Each caller gets a copy, so that the lanes cost nothing where there are none.
 * @inline
 */
function parseSpan(horizon: number, hasLanes: boolean): void {
  const isThorough = registers.isThorough !== 0
  // A tree searches a position in order to insert it, so little is saved by leaving one out.
  let margin: number = isTree() ? Skip.NarrowMargin : isThorough ? Skip.ThoroughMargin : Skip.Margin
  let longAhead: number = Skip.LongAhead
  // In a table, a rep may cost a fraction of a bit, and where to end one and start the next decides the size.
  if (registers.isRegular !== 0) {
    margin = Skip.Never
    longAhead = Skip.RegularLongAhead
  }
  const longMargin = isTree() ? Skip.NarrowMargin : isThorough ? Skip.ThoroughLongMargin : Skip.LongMargin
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
  /** See `cheapestStart`. */
  let earliest = 0

  function laneOf(distance: number): number {
    return hasLanes ? (Math.imul(distance, Hash.Multiplier) >>> (32 - Graph.LaneBits)) * Graph.NodeCount : 0
  }

  function laneOfArrival(someArrival: number): number {
    return hasLanes ? laneOf(edges[((someArrival & Graph.EdgeMask) << 2) + Edge.Distance]) : 0
  }

  function cheapestLane(someNode: number): number {
    const cheapest = cheapestArrival(someNode, hasLanes)
    return laneOfArrival(cheapest)
  }

  function lengthRow(rows: number, at: number): number {
    return rows + (at & model.positionMask) * Priced.LengthRow
  }

  function slotRowOf(distance: number): number {
    return Priced.Slot + distanceSlot(distance) * Priced.SlotRow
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
        defineEdge(edgeCount, lane, node, distance, rank, State.LiteralThenRep, gapOf(node + length, 1))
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
      defineEdge(edgeCount, lane, node, distance, rank, stateAfterRep(state), Gap.None)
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
    const slotRow = slotRowOf(distance)
    const length = end - from
    defineEdge(edgeCount, fromLane, from, distance, Rank.NewDistance, stateAfterMatch(fromState), Gap.None)
    offerLengths(laneOf(distance) + from, reached + 1 - from, length, base + edgeCount, row, slotRow)
    edgeCount++
    return base + prices[row + length] + prices[slotRow + lengthState(length)]
  }

  function agreesBefore(someNode: number, distance: number): boolean {
    return byteAt(start + someNode - 1) === byteAt(start + someNode - distance - 2)
  }

  /**
   * Goes back from the node `before` while the bytes repeat those at `distance`, and leaves `earliest` where that ends.
   * Returns the node on the way from which a match up to `end` is cheapest, or -1.
   */
  function cheapestStart(before: number, distance: number, end: number): number {
    const lowest = Math.max(0, Math.max(end - Length.Max, distance + 1 - start))
    // Half of a price, which cannot overflow, with the node in its low bits.
    let cheapest = Graph.MaxPrice >> 1
    earliest = before
    while (earliest > lowest && agreesBefore(earliest, distance)) {
      earliest--
      const lengthPrice = prices[lengthRow(Priced.MatchLength, start + earliest) + end - earliest]
      const arrival = cheapestArrival(earliest, hasLanes)
      const excess = ((arrival & Graph.PriceMask) >> 1) + (lengthPrice >> 1) + earliest - cheapest
      cheapest += excess & (excess >> 31)
    }
    return cheapest === Graph.MaxPrice >> 1 ? -1 : cheapest & (Graph.EdgeMask >> 1)
  }

  /**
   * A match may begin at a node that was skipped, or whose search missed it. Offers its cheapest such start. It may
   * even begin before a few bytes that differ, as an address does in machine code.
   */
  function offerEarlierStarts(distance: number, end: number): void {
    const from = cheapestStart(node, distance, end)
    if (from !== -1) {
      const fromLane = cheapestLane(from)
      const fromState = settle(fromLane + from)
      offerMatch(fromLane, from, fromState, distance, node, end)
    }
    const gapLength = gapBefore(start + earliest, distance)
    if (gapLength !== 0) offerBridge(earliest - gapLength, earliest, distance, end)
  }

  /**
   * Offers, as one edge, a match up to `gapStart`, literals, and the same distance again from `resumed` to `end`. The
   * finder has nearer matches for the first part, but after those the second could not be a rep.
   */
  function offerBridge(gapStart: number, resumed: number, distance: number, end: number): void {
    const from = cheapestStart(gapStart - 1, distance, gapStart)
    if (from !== -1) {
      const fromLane = cheapestLane(from)
      const fromState = settle(fromLane + from)
      const extraBits = extraBitsPrice(distance)
      const row = lengthRow(Priced.RepLength, start + resumed)
      const toBeat = arrivals[laneOf(distance) + end] - prices[row + end - resumed]
      let base =
        (arrivals[fromLane + from] & Graph.PriceMask) +
        newDistancePrice(fromState, start + from) +
        prices[lengthRow(Priced.MatchLength, start + from) + gapStart - from] +
        prices[slotRowOf(distance) + lengthState(gapStart - from)] +
        extraBits
      let gapState = stateAfterMatch(fromState)
      for (let at = start + gapStart; at < start + resumed && base < toBeat; at++) {
        base += literalPrice(gapState, at, distance)
        gapState = stateAfterLiteral(gapState)
      }
      base += rep0Price(gapState, start + resumed, 1)
      if (base < toBeat) {
        const gap = gapOf(gapStart, resumed - gapStart)
        defineEdge(edgeCount, fromLane, from, distance, Rank.NewDistance, State.LiteralThenRep, gap)
        const shortest = Math.max(node + 1 - resumed, Length.Min)
        offerLengths(laneOf(distance) + resumed, shortest, end - resumed, base + edgeCount, row, -1)
        edgeCount++
      }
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
      if (endingMatches[end] !== distance) offerEarlierStarts(distance, end)
      endingMatches[end] = distance
      longest = length
    }
  }

  /** Offers a short rep, a literal, and a literal after which the last match goes on. */
  function offerOneByte(): void {
    const rep0 = nodeReps[(lane + node) << 2]
    const next = laneOf(rep0) + node + 1
    if (byteAt(position) === byteAt(position - rep0 - 1)) {
      defineEdge(edgeCount, lane, node, rep0, 0, stateAfterShortRep(state), Gap.None)
      offer(next, price + rep0Price(state, position, 0) + edgeCount)
      edgeCount++
    } else offerResumption(0, rep0, Rank.Literal, state, price)

    if (price + isLiteralPrice(state, position, 0) < arrivals[next]) {
      const bytePrice = literalPrice(state, position, rep0)
      defineEdge(edgeCount, lane, node, rep0, Rank.Literal, stateAfterLiteral(state), gapOf(node, 1))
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
    let nearLanes = 0
    // unrolled
    for (let i = 0; i < Graph.MaxLanes; i++)
      nearLanes |= +(arrivals[i * Graph.NodeCount + node] < dearest) << i
    for (; nearLanes !== 0; nearLanes &= nearLanes - 1) {
      const other = trailingZeros(nearLanes) * Graph.NodeCount
      if (other === visited) continue
      enter(other)
      lanes.debt++
      if (position + Length.Min <= registers.end) offerReps()
      furthest = Math.max(furthest, node + longest)
      offerOneByte()
    }
  }

  let nextLane = laneOf(model.rep0)
  let arrival = 0
  beginGraph(nextLane)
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
    arrival = cheapestArrival(node, hasLanes)
    while (node < furthest) {
      const next = cheapestArrival(node + 1, hasLanes)
      // Where the next node costs next to nothing more, a match from this one could as well start there.
      if (next - arrival >= (furthest - node > longAhead ? longMargin : margin)) break
      arrival = next
      node++
    }
    nextLane = laneOfArrival(arrival)
  } while (
    (node < furthest || node < Limit.MinSpan) &&
    node < horizon &&
    arrival < Graph.MaxPrice &&
    edgeCount < Limit.LastEdgeCount
  )
  const lastLane = cheapestLane(last)
  if (hasLanes) lanes.debt -= Visits.PerWin * countWins(lastLane, last)
  writePath(lastLane, last)
  clearNodes(furthest, hasLanes ? Graph.MaxLanes : 1)
}
