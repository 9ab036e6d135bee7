import { Length } from '../constants.js'
import { commonLength, type MatchFinder, matchDistances, matchLengths } from '../finders/match-finder.js'
import type { Model } from '../model.js'
import type { InputWindow } from './input-window.js'
import type { Parser } from './parser.js'
import type { SymbolWriter } from './symbol-writer.js'

/** Rough prices, in quarters of a bit. */
const BYTE = 20
const MATCH = 28
const REP = 16
const LAZY = 4

const lengths = matchLengths
const distances = matchDistances

/** Takes the match that saves the most by a rough estimate, unless the next position offers a better one. */
export class FastParser implements Parser {
  /** The choice of the last call to `weigh`. */
  private length: number = 0
  private distance: number = 0

  constructor(
    private readonly model: Model,
    private readonly window: InputWindow,
    private readonly finder: MatchFinder,
    private readonly writer: SymbolWriter,
    private readonly niceLen: number,
  ) {}

  parse(horizon: number): void {
    const { window, writer } = this
    const stop = window.position + horizon
    while (window.position < stop) {
      let saving = this.weigh(window.position)
      if (saving === 0) {
        writer.literal()
        continue
      }
      let { length, distance } = this
      while (length < this.niceLen && window.position + 1 < stop) {
        const nextSaving = this.weigh(window.position + 1)
        if (nextSaving <= saving + LAZY) break
        writer.literal()
        saving = nextSaving
        length = this.length
        distance = this.distance
      }
      writer.match(length, distance)
    }
  }

  /** Chooses the best match at `position`, and returns what it saves over literals: 0 if there is none. */
  private weigh(position: number): number {
    const { model } = this
    const { view, end } = this.window
    const limit = Math.min(Length.Max, end - position)
    if (limit < Length.Min) return 0
    let best = 0
    const count = this.finder.find(position, limit)
    for (let i = 0; i < count; i++) {
      const saving = lengths[i] * BYTE - MATCH - 4 * (32 - Math.clz32(distances[i]))
      if (saving <= best) continue
      best = saving
      this.length = lengths[i]
      this.distance = distances[i]
    }
    const pair = view.getUint16(position, true)
    const before = position - 1
    if (view.getUint16(before - model.rep0, true) === pair)
      best = this.weighRep(position, limit, model.rep0, REP, best)
    if (view.getUint16(before - model.rep1, true) === pair)
      best = this.weighRep(position, limit, model.rep1, REP + 4, best)
    if (view.getUint16(before - model.rep2, true) === pair)
      best = this.weighRep(position, limit, model.rep2, REP + 8, best)
    if (view.getUint16(before - model.rep3, true) === pair)
      best = this.weighRep(position, limit, model.rep3, REP + 8, best)
    return best
  }

  private weighRep(position: number, limit: number, distance: number, price: number, best: number): number {
    const length = commonLength(this.window.view, position - distance - 1, position, limit)
    const saving = length * BYTE - price
    if (saving <= best) return best
    this.length = length
    this.distance = distance
    return saving
  }
}
