import { lesser } from '../../kernels/integers.source.js'
import { scratch, WASM } from '../../kernels/language.source.js'
import { lengthState, model } from '../model.source.js'
import { Price } from './bit-prices.source.js'
import { Span } from './limits.js'
import { prices } from './price-tables.source.js'
import { writeLiteral, writeMatch } from './symbol-writer.source.js'

// The ways to code one span. A node is an offset into the span; an edge is a literal or a match that
// starts at one node and, cut to different lengths, may end at several. The graph lives only during one
// synchronous call, so all encoders share it.
//
// The cheapest way to a node may lack a distance that is about to pay. So a node can keep several ways apart, in
// lanes. The last distance of a way decides its lane. A lane is named by the index of its node 0.

export const enum Graph {
  /** With room for a wide store at the last node. */
  NodeCount = (Span.MaxLength + 11) & ~3,
  LaneBits = 3,
  MaxLanes = 1 << LaneBits,
  MaxEdges = 1 << Price.Shift,
  EdgeMask = MaxEdges - 1,
  PriceMask = ~EdgeMask,
  Unreached = 0x7fffffff,
  /** Leaves room for the dearest step, some 400 bits. */
  MaxPrice = Unreached - 1024 * Price.OneBit,
}

/** Which of the last four distances an edge uses, if it is not one of these. */
export const enum Rank {
  /** The same as the first, as far as the order of distances goes. */
  Literal = 0,
  NewDistance = 3,
}

/** The fields of an edge. */
export const enum Edge {
  Start,
  /** The last distance once the edge is taken. */
  Distance,
  /** `lane << 6 | state << 2 | rank`, with the lane that the edge starts in, and the state once it is taken. */
  Outcome,
  /** The edge's literals, from {@link gapOf}. Whatever lies before and after them is a match. */
  Gap,
  Size,
}

export const enum Gap {
  None = 0,
  LengthBits = 4,
  LengthMask = (1 << LengthBits) - 1,
}

/** `length` literals from `node` on. */
export function gapOf(node: number, length: number): number {
  return (node << Gap.LengthBits) + length
}

/** For each node, the lowest price found so far plus the edge that arrives for it. One `min` updates both. */
export const arrivals: Int32Array = scratch(Int32Array, Graph.MaxLanes * Graph.NodeCount)
/** For each node, the distance of the latest match that was found to end there. */
export const endingMatches: Int32Array = scratch(Int32Array, Graph.NodeCount)
/** The last four distances of each node that was settled. */
export const nodeReps: Int32Array = scratch(Int32Array, 4 * Graph.MaxLanes * Graph.NodeCount)

export const edges: Int32Array = scratch(Int32Array, Graph.MaxEdges * Edge.Size)
/** Where the fields of each edge of the chosen path are, last first. */
export const path: Int32Array = scratch(Int32Array, Span.MaxHorizon + 2)

/** Due before the first span. After that, {@link clearNodes} leaves every node unreached. */
export function prepareGraph(): void {
  clearNodes(Graph.NodeCount - 4, Graph.MaxLanes)
}

/**
 * Sets up node 0, which edge 0 leads to.
 * @inline
 */
export function beginGraph(lane: number): void {
  arrivals[lane] = 0
  nodeReps[4 * lane] = model.rep0
  nodeReps[4 * lane + 1] = model.rep1
  nodeReps[4 * lane + 2] = model.rep2
  nodeReps[4 * lane + 3] = model.rep3
  defineEdge(0, lane, 0, model.rep0, Rank.Literal, model.state, Gap.None)
}

/** @inline */
export function defineEdge(
  edge: number,
  lane: number,
  start: number,
  distance: number,
  rank: number,
  state: number,
  gap: number,
): void {
  const fields = edge << 2
  edges[fields + Edge.Start] = start
  edges[fields + Edge.Distance] = distance
  edges[fields + Edge.Outcome] = (lane << 6) | (state << 2) | rank
  edges[fields + Edge.Gap] = gap
}

/**
 * Keeps `arrival`, a price plus an edge, if it is the node's cheapest.
 * @inline
 */
export function offer(node: number, arrival: number): void {
  const cheapest = arrivals[node]
  arrivals[node] = lesser(arrival, cheapest)
}

/**
 * The cheapest arrival at a node in any lane.
 * @inline
 */
export function cheapestArrival(node: number, hasLanes: boolean): number {
  let cheapest = arrivals[node]
  if (hasLanes) {
    // unrolled
    for (let other = 0; other < Graph.MaxLanes - 1; other++)
      cheapest = lesser(arrivals[(other + 1) * Graph.NodeCount + node], cheapest)
  }
  return cheapest
}

/**
 * Offers a match from the node `from` at each length from `shortest` to `longest`. An arrival is `base`, plus the
 * price of the length in `lengthRow`, plus that of the distance's slot in `slotRow` unless this is -1.
 * @inline
 */
function plainOfferLengths(
  from: number,
  shortest: number,
  longest: number,
  base: number,
  lengthRow: number,
  slotRow: number,
): void {
  let length = shortest
  for (; length <= longest; length++) {
    offer(
      from + length,
      base + prices[lengthRow + length] + (slotRow === -1 ? 0 : prices[slotRow + lengthState(length)]),
    )
  }
}

/**
 * {@link plainOfferLengths} for WebAssembly, four lengths at a time.
 * @inline
 */
function tunedOfferLengths(
  from: number,
  shortest: number,
  longest: number,
  base: number,
  lengthRow: number,
  slotRow: number,
): void {
  let length = shortest
  let unwanted = i32x4.sub(i32x4.splat(longest - shortest), i32x4(0, 1, 2, 3))
  do {
    let offers = i32x4.add(i32x4.splat(base), read<v128>(prices, 4 * (lengthRow + length)))
    if (slotRow !== -1) offers = i32x4.add(offers, read<v128>(prices, 4 * (slotRow + lengthState(length))))
    // All bits set is the largest unsigned number, so lanes past the longest length never win.
    offers = v128.or(offers, i32x4.shr_s(unwanted, 31))
    const at = 4 * (from + length)
    write<v128>(arrivals, at, i32x4.min_u(offers, read<v128>(arrivals, at)))
    unwanted = i32x4.sub(unwanted, i32x4.splat(4))
    length += 4
  } while (length <= longest)
}

export const offerLengths = WASM ? tunedOfferLengths : plainOfferLengths

/**
 * Works out the last four distances of a node whose arrival is final, and returns its state.
 * @inline
 */
export function settle(node: number): number {
  const fields = (arrivals[node] & Graph.EdgeMask) << 2
  const outcome = edges[fields + Edge.Outcome]
  const from = ((outcome >> 6) + edges[fields + Edge.Start]) << 2
  const rank = outcome & 3
  const to = node << 2
  // The distances ahead of the one that was used move back by one.
  nodeReps[to] = edges[fields + Edge.Distance]
  nodeReps[to + 1] = nodeReps[from + (1 + ((0 - rank) >> 31))]
  nodeReps[to + 2] = nodeReps[from + (2 + ((1 - rank) >> 31))]
  nodeReps[to + 3] = nodeReps[from + (3 + ((2 - rank) >> 31))]
  return (outcome >> 2) & 15
}

/** How often the path to the node `last` of `lane` leaves the cheapest arrivals. One lane would have missed that. */
export function countWins(lane: number, last: number): number {
  let wins = 0
  let wasDearer = 0
  for (let node = last; node > 0;) {
    const cheapest = cheapestArrival(node, true)
    const isDearer = +(arrivals[lane + node] !== cheapest)
    wins += isDearer & ~wasDearer
    wasDearer = isDearer
    const fields = (arrivals[lane + node] & Graph.EdgeMask) << 2
    node = edges[fields + Edge.Start]
    lane = edges[fields + Edge.Outcome] >> 6
  }
  return wins
}

/** Writes the symbols of the path to the node `last` of `lane`. */
export function writePath(lane: number, last: number): void {
  let steps = 0
  for (let node = last; node > 0; steps++) {
    const fields = (arrivals[lane + node] & Graph.EdgeMask) << 2
    path[steps] = fields
    node = edges[fields + Edge.Start]
    lane = edges[fields + Edge.Outcome] >> 6
  }
  while (steps > 0) {
    steps--
    const fields = path[steps]
    const end = steps > 0 ? edges[path[steps - 1] + Edge.Start] : last
    const distance = edges[fields + Edge.Distance]
    const gap = edges[fields + Edge.Gap]
    let node = edges[fields + Edge.Start]
    if (gap !== Gap.None) {
      const gapStart = gap >> Gap.LengthBits
      if (gapStart > node) writeMatch(gapStart - node, distance)
      for (let left = gap & Gap.LengthMask; left > 0; left--) writeLiteral()
      node = gapStart + (gap & Gap.LengthMask)
    }
    if (end > node) writeMatch(end - node, distance)
  }
}

/** Leaves the nodes up to `last` unreached. */
function plainClearNodes(last: number, laneCount: number): void {
  for (let node = 0; node <= last; node += 1) {
    endingMatches[node] = Graph.Unreached
    for (let at = node; at < laneCount * Graph.NodeCount; at += Graph.NodeCount)
      arrivals[at] = Graph.Unreached
  }
}

/** {@link plainClearNodes} for WebAssembly, four nodes at a time. */
function tunedClearNodes(last: number, laneCount: number): void {
  for (let node = 0; node <= last; node += 4) {
    write<v128>(endingMatches, 4 * node, i32x4.splat(Graph.Unreached))
    for (let at = node; at < laneCount * Graph.NodeCount; at += Graph.NodeCount)
      write<v128>(arrivals, 4 * at, i32x4.splat(Graph.Unreached))
  }
}

export const clearNodes = WASM ? tunedClearNodes : plainClearNodes
