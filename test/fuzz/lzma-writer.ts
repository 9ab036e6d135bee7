// Writes any LZMA symbols it is told to, valid or not. It shares no code with lib/, and is made to be plain:
// a probability is found by its name.

export interface Properties {
  lc: number
  lp: number
  pb: number
}

export const END_MARKER = 2 ** 32 - 1

export const propertiesByte = ({ lc, lp, pb }: Properties) => lc + 9 * lp + 45 * pb

export class LzmaWriter {
  /** All that the symbols stand for. */
  readonly plain: number[] = []
  /** Where in `plain` the dictionary was last reset. */
  dictStart = 0
  reps = [0, 0, 0, 0]
  private properties!: Properties
  private state = 0
  private tables = new Map<string, number[]>()
  private coded = [0]
  private low = 0
  private range = 2 ** 32 - 1

  get position() {
    return this.plain.length - this.dictStart
  }

  get codedLength() {
    return this.coded.length + 4
  }

  resetState(properties = this.properties) {
    this.properties = properties
    this.state = 0
    this.reps = [0, 0, 0, 0]
    this.tables.clear()
  }

  literal(byte: number) {
    const { lc, lp } = this.properties
    this.bit('match', this.context, 0)
    const table = `literal ${this.position % 2 ** lp} ${this.byteAt(0) >> (8 - lc)}`
    const predicted = this.byteAt(this.reps[0])
    for (let place = 7; place >= 0; place--) {
      const agrees = this.state >= 7 && byte >> (place + 1) === predicted >> (place + 1)
      const tree = agrees ? 1 + ((predicted >> place) & 1) : 0
      this.bit(table, 256 * tree + ((256 + byte) >> (place + 1)), (byte >> place) & 1)
    }
    this.state = [0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5][this.state]
    this.plain.push(byte)
  }

  /** A distance of 0 is the last byte. */
  match(distance: number, length: number) {
    this.bit('match', this.context, 1)
    this.bit('rep', this.state, 0)
    this.length('match', length)
    const extraBits = Math.max(0, 30 - Math.clz32(distance))
    const slot = 2 * extraBits + (distance >>> extraBits)
    this.tree(`slot ${Math.min(length, 5)}`, 6, slot)
    const modelled = slot < 14 ? extraBits : 4
    for (let place = extraBits - 1; place >= modelled; place--) {
      this.range = Math.floor(this.range / 2)
      this.narrow(((distance >>> place) & 1) * this.range, this.range)
    }
    for (let place = 0, node = 1; place < modelled; place++) {
      const bit = (distance >>> place) & 1
      this.bit(`distance ${Math.min(slot, 14)}`, node, bit)
      node = 2 * node + bit
    }
    this.state = this.state < 7 ? 7 : 10
    this.reps = [distance, ...this.reps.slice(0, 3)]
    if (distance !== END_MARKER) this.copy(length)
  }

  /** A match at one of the last four distances. Only the last can have a length of 1. */
  rep(index: number, length: number) {
    this.bit('match', this.context, 1)
    this.bit('rep', this.state, 1)
    for (let i = 0; i <= Math.min(index, 2); i++) this.bit(`rep ${i}`, this.state, +(index > i))
    if (index === 0) this.bit('long', this.context, +(length > 1))
    if (length > 1) this.length('rep', length)
    this.state = this.state >= 7 ? 11 : length > 1 ? 8 : 9
    this.reps.unshift(...this.reps.splice(index, 1))
    this.copy(length)
  }

  /** Ends the range coder's data, and returns it. */
  finish() {
    for (let i = 0; i < 4; i++) this.shift()
    const { coded } = this
    this.coded = [0]
    this.range = 2 ** 32 - 1
    return coded
  }

  private get context() {
    return 16 * this.state + (this.position % 2 ** this.properties.pb)
  }

  private byteAt(distance: number) {
    return distance < this.position ? this.plain[this.plain.length - 1 - distance] : 0
  }

  private copy(length: number) {
    for (let i = 0; i < length; i++) this.plain.push(this.byteAt(this.reps[0]))
  }

  private length(kind: string, length: number) {
    this.bit(`${kind} length`, 0, +(length >= 10))
    if (length >= 10) this.bit(`${kind} length`, 1, +(length >= 18))
    if (length >= 18) this.tree(`${kind} high`, 8, length - 18)
    else this.tree(`${kind} ${length >= 10} ${this.context % 16}`, 3, (length - 2) % 8)
  }

  private tree(table: string, bits: number, value: number) {
    for (let place = bits - 1; place >= 0; place--) {
      this.bit(table, ((1 << bits) + value) >> (place + 1), (value >> place) & 1)
    }
  }

  private bit(name: string, index: number, bit: number) {
    let table = this.tables.get(name)
    if (!table) this.tables.set(name, (table = []))
    const chance = table[index] ?? 1024
    const bound = (this.range >>> 11) * chance
    table[index] = bit ? chance - (chance >> 5) : chance + ((2048 - chance) >> 5)
    this.narrow(bit ? bound : 0, bit ? this.range - bound : bound)
  }

  private narrow(offset: number, range: number) {
    this.low += offset
    if (this.low >= 2 ** 32) {
      this.low -= 2 ** 32
      for (let at = this.coded.length - 1; ++this.coded[at] === 256; at--) this.coded[at] = 0
    }
    for (this.range = range; this.range < 2 ** 24; this.range *= 256) this.shift()
  }

  private shift() {
    this.coded.push(this.low >>> 24)
    this.low = (this.low << 8) >>> 0
  }
}
