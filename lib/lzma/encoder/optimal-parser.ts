import type { Memory } from '../../memory/memory.js'
import { Distance, Length, State, Table } from '../constants.js'
import { commonLength, type MatchFinder, matchDistances, matchLengths } from '../finders/match-finder.js'
import type { Model } from '../model.js'
import { stateAfterLiteral, stateAfterMatch, stateAfterRep, stateAfterShortRep } from '../state.js'
import { bitPrice, literalAfterMatchPrice, literalPrice, Price } from './bit-prices.js'
import { distanceSlot, lengthState } from './distance-slot.js'
import type { InputWindow } from './input-window.js'
import {
  arrivals,
  beginGraph,
  defineEdge,
  Graph,
  nodeReps,
  offer,
  prepareGraph,
  Rank,
  settle,
  writePath,
} from './parse-graph.js'
import type { Parser } from './parser.js'
import { Priced, PriceTables } from './price-tables.js'
import type { SymbolWriter } from './symbol-writer.js'

const MARGIN = Math.round(0.5 * Price.OneBit)
const BACK: number = 2

const best = arrivals
const reps = nodeReps
const lengths = matchLengths
const distances = matchDistances

/** One visit adds up to three edges for each match, and a few for the reps and the literal. */
const MAX_EDGES_OF_VISIT = 3 * Length.Max + 16

/**
 * Finds the cheapest way to code a segment, as the shortest path through a graph of priced literals and
 * matches. It visits the nodes in order, and ends the segment at a node that every path goes through.
 */
export class OptimalParser implements Parser {
  private readonly tables: PriceTables
  /** The position of node 0. */
  private start: number = 0
  private edgeCount: number = 0
  /** The last node that an edge reaches. */
  private furthest: number = 0

  constructor(
    private readonly model: Model,
    private readonly window: InputWindow,
    private readonly finder: MatchFinder,
    private readonly writer: SymbolWriter,
    private readonly niceLen: number,
    private readonly skipsInside: boolean,
    memory: Memory,
  ) {
    this.tables = new PriceTables(writer, memory)
    prepareGraph()
  }

  reset(): void {
    this.tables.expire()
  }

  close(): void {
    this.tables.close()
  }

  parse(horizon: number): void {
    this.tables.refresh(this.model.positionMask)
    this.start = this.window.position
    this.edgeCount = 1
    this.furthest = 0
    beginGraph(this.model)
    const margin = this.skipsInside ? MARGIN : -0x3fffffff
    let node = 0
    let last: number
    do {
      last = this.visit(node++)
      if (last > 0) break
      last = this.furthest
      // Where the next node costs next to nothing more, a match from here could as well start there.
      while (node < last && ((best[node + 1] - best[node]) | 0) < margin) node++
    } while (
      node < last &&
      node < horizon &&
      best[node] < Graph.MaxPrice &&
      this.edgeCount < Graph.MaxEdges - MAX_EDGES_OF_VISIT
    )
    writePath(last, this.furthest, this.writer)
  }

  /** Offers all edges from a node. Returns the end of a match of `niceLen` or more, which ends the segment, or 0. */
  private visit(node: number): number {
    const { view, end } = this.window
    const position = (this.start + node) | 0
    const limit = Math.min(Length.Max, end - position)
    const state = settle(node)
    const price = best[node] & ~Graph.EdgeMask
    const context = (state << 4) | (position & this.model.positionMask)
    const notLiteral = (price + bitPrice(Table.IsLiteral + context, 1)) | 0
    let longest = 1

    if (limit >= Length.Min) {
      const count = this.finder.find(position, limit)
      const pair = view.getUint16(position, true)
      for (let rank = 0; rank < 4; rank++) {
        const source = (position - reps[(node << 2) + rank] - 1) | 0
        if (view.getUint16(source, true) !== pair) continue
        const length = commonLength(view, source, position, limit)
        this.offerRep(node, rank, length, state, (notLiteral + repPrice(rank, state, context)) | 0)
        longest = Math.max(longest, length)
      }
      if (count > 0 && lengths[count - 1] > longest) {
        this.offerMatches(
          node,
          count,
          longest + 1,
          state,
          (notLiteral + bitPrice(Table.IsNewDistance + state, 0)) | 0,
        )
        longest = lengths[count - 1]
      }
    }
    this.furthest = Math.max(this.furthest, node + longest)
    if (longest >= this.niceLen) return node + longest
    this.offerOneByte(node, state, price, notLiteral)
    return 0
  }

  private offerRep(node: number, rank: number, length: number, state: number, price: number): void {
    const { prices } = this.tables
    const distance = reps[(node << 2) + rank]
    const row = Priced.RepLength + ((this.start + node) & this.model.positionMask) * Priced.LengthRow
    const nextState = stateAfterRep(state)
    const edge = this.edgeCount++
    defineEdge(edge, node, distance, rank, nextState, -1)
    offerLengths(prices, row, node, Length.Min, length, price + edge)
    if (this.resumes(node + length, distance)) {
      this.offerResumption(node, node + length, distance, rank, nextState, price + prices[row + length])
    }
  }

  /** Each length from `shortest` on is offered with the first, and so the nearest, match that has it. */
  private offerMatches(node: number, count: number, shortest: number, state: number, price: number): void {
    const { prices } = this.tables
    const { bytes } = this.window
    const position = (this.start + node) | 0
    const row = Priced.MatchLength + (position & this.model.positionMask) * Priced.LengthRow
    const nextState = stateAfterMatch(state)
    for (let i = 0; i < count; i++) {
      const length = lengths[i]
      if (length < shortest) continue
      const distance = distances[i]
      const edge = this.edgeCount++
      defineEdge(edge, node, distance, Rank.NewDistance, nextState, -1)
      const slot = Priced.Slot + distanceSlot(distance)
      const base = (price + extraBitsPrice(prices, distance)) | 0
      for (; shortest <= length && shortest < 5; shortest++) {
        offer(
          node + shortest,
          (base + edge + prices[slot + ((shortest - Length.Min) << 6)] + prices[row + shortest]) | 0,
        )
      }
      const withSlot = (base + prices[slot + (lengthState(length) << 6)]) | 0
      offerLengths(prices, row, node, shortest, length, withSlot + edge)
      shortest = length + 1
      if (this.resumes(node + length, distance)) {
        this.offerResumption(
          node,
          node + length,
          distance,
          Rank.NewDistance,
          nextState,
          withSlot + prices[row + length],
        )
      }
      if (
        BACK &&
        this.skipsInside &&
        node > 0 &&
        position - distance > 1 &&
        bytes[position - 1] === bytes[position - distance - 2]
      ) {
        this.offerEarlierStart(node, length, distance)
      }
    }
  }

  /** A match may have begun at a node that was not visited, or whose search missed it. */
  private offerEarlierStart(node: number, length: number, distance: number): void {
    const { prices } = this.tables
    const { bytes } = this.window
    const { start } = this
    const end = node + length
    const lowest = Math.max(0, end - Length.Max, distance + 1 - start)
    let from = node
    while (from > lowest && bytes[start + from - 1] === bytes[start + from - distance - 2]) from--
    if (from === node || best[from] >= Graph.MaxPrice) return
    const state = settle(from)
    const positionState = (start + from) & this.model.positionMask
    const row = Priced.MatchLength + positionState * Priced.LengthRow
    const price =
      (best[from] & ~Graph.EdgeMask) +
      bitPrice(Table.IsLiteral + (state << 4) + positionState, 1) +
      bitPrice(Table.IsNewDistance + state, 0) +
      prices[Priced.Slot + distanceSlot(distance) + (lengthState(end - from) << 6)] +
      extraBitsPrice(prices, distance)
    const edge = this.edgeCount++
    defineEdge(edge, from, distance, Rank.NewDistance, stateAfterMatch(state), -1)
    offerLengths(prices, row, from, BACK === 1 ? end - from : node + 1 - from, end - from, price + edge)
  }

  /** Offers a literal, a short rep, and a literal after which the last match goes on. */
  private offerOneByte(node: number, state: number, price: number, notLiteral: number): void {
    const { bytes } = this.window
    const position = (this.start + node) | 0
    const rep0 = reps[node << 2]
    const context = (state << 4) | (position & this.model.positionMask)
    if (bytes[position] === bytes[position - rep0 - 1]) {
      const edge = this.edgeCount++
      defineEdge(edge, node, rep0, 0, stateAfterShortRep(state), -1)
      const kind = bitPrice(Table.IsNewDistance + state, 1) + bitPrice(Table.IsRep0 + state, 0)
      offer(node + 1, (notLiteral + kind + bitPrice(Table.IsShortRep + context, 0) + edge) | 0)
    } else if (this.resumes(node, rep0)) this.offerResumption(node, node, rep0, Rank.Literal, state, price)

    if (best[node + 1] <= price + bitPrice(Table.IsLiteral + context, 0)) return
    const edge = this.edgeCount++
    defineEdge(edge, node, rep0, Rank.Literal, stateAfterLiteral(state), node)
    // With nothing to compare it to, the literal needs no price.
    const isAlone = this.furthest === 1 && best[1] === Graph.Unreached
    offer(node + 1, isAlone ? edge : (price + this.literalPrice(position, state, rep0) + edge) | 0)
  }

  /** Whether a match goes on for two bytes or more after the byte at `node`. */
  private resumes(node: number, distance: number): boolean {
    const { view, end } = this.window
    const after = (this.start + node + 1) | 0
    return (
      view.getUint16(after, true) === view.getUint16((after - distance - 1) | 0, true) &&
      after + Length.Min <= end
    )
  }

  /**
   * Offers, as one edge, a match up to `literalAt`, a literal, and the same distance again. A node keeps only
   * its cheapest arrival, which may well have other distances, so single steps would miss this.
   */
  private offerResumption(
    node: number,
    literalAt: number,
    distance: number,
    rank: number,
    state: number,
    price: number,
  ): void {
    const { view, end } = this.window
    const position = (this.start + literalAt + 1) | 0
    const length = commonLength(view, position - distance - 1, position, Math.min(Length.Max, end - position))
    const positionState = position & this.model.positionMask
    const nextState = stateAfterLiteral(state)
    const context = (nextState << 4) | positionState
    const total =
      price +
      this.literalPrice(position - 1, state, distance) +
      bitPrice(Table.IsLiteral + context, 1) +
      repPrice(0, nextState, context) +
      this.tables.prices[Priced.RepLength + positionState * Priced.LengthRow + length]
    const edge = this.edgeCount++
    defineEdge(edge, node, distance, rank, State.LiteralThenRep, literalAt)
    offer(literalAt + 1 + length, (total + edge) | 0)
    this.furthest = Math.max(this.furthest, literalAt + 1 + length)
  }

  private literalPrice(position: number, state: number, rep0: number): number {
    const { model } = this
    const { bytes } = this.window
    const table = model.literalTable(position, bytes[position - 1])
    const kind = bitPrice(Table.IsLiteral + (state << 4) + (position & model.positionMask), 0)
    if (state < State.FirstAfterMatch) return kind + literalPrice(table, bytes[position])
    return kind + literalAfterMatchPrice(table, bytes[position], bytes[position - rep0 - 1])
  }
}

function offerLengths(
  prices: Int32Array,
  row: number,
  node: number,
  shortest: number,
  longest: number,
  arrival: number,
): void {
  for (let length = shortest; length <= longest; length++)
    offer((node + length) | 0, (arrival + prices[(row + length) | 0]) | 0)
}

/** The price of saying which rep a match is, once it is known not to be a literal. */
function repPrice(rank: number, state: number, context: number): number {
  const isRep = bitPrice(Table.IsNewDistance + state, 1)
  if (rank === 0) return isRep + bitPrice(Table.IsRep0 + state, 0) + bitPrice(Table.IsShortRep + context, 1)
  const isOlder = isRep + bitPrice(Table.IsRep0 + state, 1)
  if (rank === 1) return isOlder + bitPrice(Table.IsRep1 + state, 0)
  return isOlder + bitPrice(Table.IsRep1 + state, 1) + bitPrice(Table.IsRep2 + state, rank - 2)
}

function extraBitsPrice(prices: Int32Array, distance: number): number {
  const ifAligned = (Distance.FirstAligned - 1 - distance) >> 31
  return prices[Priced.ExtraBits + (Distance.FirstAligned & ifAligned) + (distance & (~ifAligned | 15))]
}
