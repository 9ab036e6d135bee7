import { Probability } from '../constants.js'
import { workspace } from '../model.js'

/** A price is a count of bits, in 32nds, shifted left so that the low bits are free to name an edge. */
export const enum Price {
  Shift = 13,
  OneBit = 32 << Shift,
}

/** By the chance of the bit that is coded. */
export const priceOfChance: Int32Array = /* @__PURE__ */ new Int32Array(Probability.One)

/** Due before any price is asked for. Not done at import, which must have no effects. */
export function prepareBitPrices(): void {
  if (priceOfChance[1] !== 0) return
  // Probabilities stay 31 or more away from both ends. Whole-number arithmetic is the same in every engine.
  for (let chance = 1; chance < Probability.One; chance++) {
    let logarithm = 31 - Math.clz32(chance)
    let mantissa = chance << (14 - logarithm)
    // Squaring doubles a logarithm, so each round yields one more binary place of it.
    for (let place = 0; place < 6; place++) {
      mantissa = (mantissa * mantissa) >> 14
      const bit = mantissa >> 15
      logarithm = (logarithm << 1) | bit
      mantissa >>= bit
    }
    priceOfChance[chance] = (((Probability.Bits << 6) - logarithm) >> 1) << Price.Shift
  }
}

/** The price of a bit under the active model's probability at `index`. */
export function bitPrice(index: number, bit: number): number {
  return priceOfChance[workspace.probabilities[index] ^ (-bit & (Probability.One - 1))]
}
