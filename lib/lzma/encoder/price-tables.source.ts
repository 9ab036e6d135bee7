import { isBelow } from '../../kernels/integers.source.js'
import { fields, owned, scratch, WASM } from '../../kernels/language.source.js'
import { Distance, Length, LengthTable, Table } from '../constants.js'
import { distanceSlot, extraBitCount, model } from '../model.source.js'
import { bitPrice, Price } from './bit-prices.source.js'
import { Priced } from './limits.js'
import { registers } from './registers.source.js'
import { written } from './symbol-writer.source.js'

/** Recent prices of all lengths and distances, laid out by `Priced`. */
export const prices: Int32Array = owned(Int32Array, Priced.Size)

/** Probabilities drift slowly, so prices are worked out again only after this many symbols of their kind. */
const enum Refresh {
  Interval = 40,
}

/**
 * Matches win at first, while the model knows nothing of the literals, and then keep it from learning them. On digits
 * or DNA, literals would be cheaper. So new distances bear a surcharge, and for the thorough parser
 * now and then a high one, for a spell.
 */
const enum Surcharge {
  Usual = Price.OneBit / 2,
  High = 6 * Price.OneBit,
}

/** In matches since the model was reset. Short inputs have no spell, as they would feel its cost. */
const enum Spell {
  Start = 32 << 10,
  Length = 3 << 10,
  Period = 512 << 10,
}

/**
 * In data of two-byte units, such as UTF-16, a match can nearly always end a byte sooner, and the next one start there.
 * If all lengths are even, each saves a bit. The model learns that only if the parser starts to do so.
 */
const enum Pairs {
  /** So there, only odd lengths bear a surcharge: the high one, for the first so many matches of each spell's period. */
  Lesson = 2 << 10,
  /** The data has such units if odd distances cost this much extra, and even ones are not all multiples of four. */
  RarePrice = 4 * Price.OneBit,
}

/** The counts of `written` at the last refresh. */
const refreshed = fields({ matches: 0, reps: 0 })
const atReset = fields({ matches: 0 })

/** The price of reaching each node of one tree. */
const nodePrices: Int32Array = scratch(Int32Array, 512)

/** Due when the model is reset. Has the next {@link refreshPrices} renew everything. */
export function expirePrices(): void {
  atReset.matches = written.matches
  refreshed.matches = written.matches - Refresh.Interval
  refreshed.reps = written.reps - Refresh.Interval
}

/** @inline */
export function refreshPrices(): void {
  if (written.matches - refreshed.matches >= Refresh.Interval) {
    refreshed.matches = written.matches
    priceMatchLengths()
    priceDistances()
  }
  if (written.reps - refreshed.reps >= Refresh.Interval) {
    refreshed.reps = written.reps
    priceLengths(Table.RepLength, Priced.RepLength, 0)
  }
}

function priceMatchLengths(): void {
  const inPeriod = (written.matches - atReset.matches) & (Spell.Period - 1)
  const isInSpell = registers.isThorough !== 0 && isBelow(inPeriod - Spell.Start, Spell.Length)
  const hasPairs = comesInPairs()
  priceLengths(
    Table.MatchLength,
    Priced.MatchLength,
    hasPairs ? 0 : isInSpell ? Surcharge.High : Surcharge.Usual,
  )
  if (hasPairs && inPeriod < Pairs.Lesson) surchargeOddLengths()
}

/** The format codes a distance less 1, lowest bit first. */
function comesInPairs(): boolean {
  return (
    bitPrice(Table.DistanceAlign + 1, 0) > Pairs.RarePrice &&
    2 * bitPrice(Table.DistanceAlign + 3, 0) < Pairs.RarePrice
  )
}

function surchargeOddLengths(): void {
  for (let positionState = 0; positionState <= model.positionMask; positionState++) {
    const row = Priced.MatchLength + positionState * Priced.LengthRow
    for (let length = 3; length <= Length.Max; length += 2) prices[row + length] += Surcharge.High
  }
}

function priceLengths(table: number, rows: number, surcharge: number): void {
  const low = surcharge + bitPrice(table + LengthTable.IsLow, 0)
  const notLow = surcharge + bitPrice(table + LengthTable.IsLow, 1)
  const middle = notLow + bitPrice(table + LengthTable.IsMiddle, 0)
  const high = notLow + bitPrice(table + LengthTable.IsMiddle, 1)
  const firstHigh = rows + Length.FirstHigh
  priceTree(table + LengthTable.High, 256, high, firstHigh)
  for (let positionState = 0; positionState <= model.positionMask; positionState++) {
    const row = rows + positionState * Priced.LengthRow
    priceTree(table + LengthTable.Low + (positionState << 3), 8, low, row + Length.Min)
    priceTree(table + LengthTable.Middle + (positionState << 3), 8, middle, row + Length.FirstMiddle)
    if (WASM) tunedCopyHighPrices(firstHigh, row)
    else prices.copyWithin(row + Length.FirstHigh, firstHigh, firstHigh + 256)
  }
}

/**
 * WebAssembly has no `copyWithin`, and copies the prices of the high lengths four at a time.
 * @inline
 */
function tunedCopyHighPrices(firstHigh: number, row: number): void {
  for (let i = 0; i < 256; i += 4) {
    write<v128>(prices, 4 * (row + Length.FirstHigh + i), read<v128>(prices, 4 * (firstHigh + i)))
  }
}

function priceDistances(): void {
  for (let tree = 0; tree < 4; tree++) {
    priceNodes(Table.DistanceSlot + 64 * tree, 64, 0)
    for (let slot = 0; slot < 64; slot++) {
      const evenBits = slot < Distance.FirstAlignedSlot ? 0 : (slot >> 1) - 5
      const price = nodePrices[64 + slot] + evenBits * Price.OneBit
      // The last tree's price stays in the rest of the row, which only wide loads reach.
      if (WASM) write<v128>(prices, 4 * (Priced.Slot + slot * Priced.SlotRow + tree), i32x4.splat(price))
      else prices[Priced.Slot + slot * Priced.SlotRow + tree] = price
    }
  }
  for (let first = 0; first < Distance.FirstAligned; first += 1 << extraBitCount(first)) {
    priceReverseTree(
      Table.DistanceBits + first - distanceSlot(first),
      extraBitCount(first),
      Priced.ExtraBits + first,
    )
  }
  priceReverseTree(Table.DistanceAlign, 4, Priced.ExtraBits + Distance.FirstAligned)
}

function priceTree(table: number, leafCount: number, rootPrice: number, target: number): void {
  priceNodes(table, leafCount, rootPrice)
  for (let value = 0; value < leafCount; value++) prices[target + value] = nodePrices[leafCount + value]
}

/** For a tree of at most five bits, lowest first. */
function priceReverseTree(table: number, bitCount: number, target: number): void {
  const leafCount = 1 << bitCount
  priceNodes(table, leafCount, 0)
  for (let value = 0; value < leafCount; value++) {
    const mirrored = ((value & 1) << 4) | ((value & 2) << 2) | (value & 4) | ((value & 8) >> 2) | (value >> 4)
    prices[target + value] = nodePrices[leafCount + (mirrored >> (5 - bitCount))]
  }
}

function priceNodes(table: number, leafCount: number, rootPrice: number): void {
  nodePrices[1] = rootPrice
  for (let node = 1; node < leafCount; node++) {
    const price = nodePrices[node]
    nodePrices[2 * node] = price + bitPrice(table + node, 0)
    nodePrices[2 * node + 1] = price + bitPrice(table + node, 1)
  }
}
