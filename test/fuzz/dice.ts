import { seeded } from '../helpers/data.js'

/** The choices behind one generated file, and a list of the faults that were put in it. */
export class Dice {
  readonly faults: string[] = []
  readonly below: (bound: number) => number

  /** Each place where a fault can go gets one with a chance of 1 in `faultOdds`. */
  constructor(
    seed: number,
    public faultOdds = Infinity,
  ) {
    this.below = seeded(seed)
    // Neighbouring seeds start alike.
    for (let i = 0; i < 8; i++) this.below(2)
  }

  oneIn(odds: number) {
    return odds < Infinity && this.below(odds) === 0
  }

  pick<T>(...choices: T[]) {
    return choices[this.below(choices.length)]
  }

  /** Below `bound`, and more often small than large. */
  small(bound: number) {
    return this.below(1 + this.below(1 + this.below(bound)))
  }

  bytes(length: number) {
    return Array.from({ length }, () => this.below(256))
  }

  fault(name: string, rarity = 1) {
    return this.oneIn(this.faultOdds * rarity) && this.faults.push(name) > 0
  }

  /** `value`, or as a fault a number near it, or one that equals it in 32 bits. */
  number(name: string, value: number) {
    if (!this.fault(name)) return value
    return Math.max(0, this.pick(value + 1, value - 1, value + 4, value - 4, 0, value * 2, value + 2 ** 32))
  }

  /** `bytes`, or as a fault a copy with a byte changed, added or lost. */
  mangled(name: string, bytes: number[], keepsLength = false) {
    if (bytes.length === 0 || !this.fault(name)) return bytes
    const copy = [...bytes]
    const at = this.pick(this.below(copy.length), this.small(copy.length), copy.length - 1)
    const kind = this.below(keepsLength ? 2 : 4)
    if (kind === 0) copy[at] ^= 1 << this.below(8)
    else if (kind === 1) copy[at] = this.pick(0, 1, 0x7f, 0x80, 0xff, this.below(256))
    else if (kind === 2) copy.splice(at + 1, 0, this.pick(0, this.below(256)))
    else copy.splice(at, 1)
    return copy
  }
}
