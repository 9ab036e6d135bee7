import type { Memory } from '../../memory/memory.js'
import { Distance, Length, LengthTable, Table } from '../constants.js'
import { bitPrice, prepareBitPrices, Price } from './bit-prices.js'
import { distanceSlot, extraBitCount } from '../distance-slot.js'
import type { SymbolWriter } from './symbol-writer.generated.js'

/** Where each group starts in {@link PriceTables.prices}. */
export const enum Priced {
  /** By length state and slot, with the slot's even bits. */
  Slot = 0,
  /** The bits after the slot: by distance below 128, then by the lowest four bits. */
  ExtraBits = Slot + 4 * 64,
  /** A row by length for each position state. */
  MatchLength = ExtraBits + Distance.FirstAligned + 16,
  LengthRow = Length.Max + 1,
  RepLength = MatchLength + 16 * LengthRow,
  Size = RepLength + 16 * LengthRow,
}

/** Probabilities drift slowly, so prices are worked out again only after this many symbols of their kind. */
const REFRESH_INTERVAL = 64

/** The price of reaching each node of one tree. */
const nodePrices = /* @__PURE__ */ new Int32Array(512)

/** Recent prices of all lengths and distances. */
export class PriceTables {
  readonly prices: Int32Array

  constructor(
    private readonly writer: SymbolWriter,
    private readonly memory: Memory,
  ) {
    prepareBitPrices()
    this.prices = memory.integers(Priced.Size)
  }

  /** Has the next {@link refresh} renew everything. */
  expire(): void {
    this.writer.matchCount = this.writer.repCount = REFRESH_INTERVAL
  }

  refresh(positionMask: number): void {
    const { writer } = this
    if (writer.matchCount >= REFRESH_INTERVAL) {
      writer.matchCount = 0
      this.priceLengths(Table.MatchLength, Priced.MatchLength, positionMask)
      this.priceDistances()
    }
    if (writer.repCount >= REFRESH_INTERVAL) {
      writer.repCount = 0
      this.priceLengths(Table.RepLength, Priced.RepLength, positionMask)
    }
  }

  close(): void {
    this.memory.release(this.prices)
  }

  private priceLengths(table: number, rows: number, positionMask: number): void {
    const low = bitPrice(table + LengthTable.IsLow, 0)
    const middle = bitPrice(table + LengthTable.IsLow, 1) + bitPrice(table + LengthTable.IsMiddle, 0)
    const high = bitPrice(table + LengthTable.IsLow, 1) + bitPrice(table + LengthTable.IsMiddle, 1)
    this.priceTree(table + LengthTable.High, 256, high, rows + Length.FirstHigh)
    for (let positionState = 0; positionState <= positionMask; positionState++) {
      const row = rows + positionState * Priced.LengthRow
      this.priceTree(table + LengthTable.Low + (positionState << 3), 8, low, row + Length.Min)
      this.priceTree(table + LengthTable.Middle + (positionState << 3), 8, middle, row + Length.FirstMiddle)
      if (row > rows)
        this.prices.copyWithin(row + Length.FirstHigh, rows + Length.FirstHigh, rows + Priced.LengthRow)
    }
  }

  private priceDistances(): void {
    const { prices } = this
    for (let tree = 0; tree < 4 * 64; tree += 64) {
      this.priceTree(Table.DistanceSlot + tree, 64, 0, Priced.Slot + tree)
      for (let slot = Distance.FirstAlignedSlot; slot < 64; slot++) {
        prices[Priced.Slot + tree + slot] += ((slot >> 1) - 5) * Price.OneBit
      }
    }
    for (let first = 0; first < Distance.FirstAligned; first += 1 << extraBitCount(first)) {
      const table = Table.DistanceBits + first - distanceSlot(first)
      this.priceReverseTree(table, extraBitCount(first), Priced.ExtraBits + first)
    }
    this.priceReverseTree(Table.DistanceAlign, 4, Priced.ExtraBits + Distance.FirstAligned)
  }

  private priceTree(table: number, leafCount: number, rootPrice: number, target: number): void {
    const { prices } = this
    priceNodes(table, leafCount, rootPrice)
    for (let value = 0; value < leafCount; value++) prices[target + value] = nodePrices[leafCount + value]
  }

  /** For a tree of at most five bits, lowest first. */
  private priceReverseTree(table: number, bitCount: number, target: number): void {
    const leafCount = 1 << bitCount
    priceNodes(table, leafCount, 0)
    for (let value = 0; value < leafCount; value++) {
      const mirrored =
        ((value & 1) << 4) | ((value & 2) << 2) | (value & 4) | ((value & 8) >> 2) | (value >> 4)
      this.prices[target + value] = nodePrices[leafCount + (mirrored >> (5 - bitCount))]
    }
  }
}

function priceNodes(table: number, leafCount: number, rootPrice: number): void {
  nodePrices[1] = rootPrice
  for (let node = 1; node < leafCount; node++) {
    nodePrices[2 * node] = nodePrices[node] + bitPrice(table + node, 0)
    nodePrices[2 * node + 1] = nodePrices[node] + bitPrice(table + node, 1)
  }
}
