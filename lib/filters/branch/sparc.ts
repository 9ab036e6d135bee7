import type { Converter, Sign } from '../converter.js'

/** SPARC: CALL, whose 30 bits count words, if the count fits in 23 bits with its sign. */
export function sparcConverter(sign: Sign): Converter {
  const call = (words: number): number => 0x40000000 | (((words << 9) >> 9) & 0x3fffffff)
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at)
      if (word === call(word)) view.setInt32(at, call(word + sign * ((address + at) >>> 2)))
    }
    return at
  }
}
