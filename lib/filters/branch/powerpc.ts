import type { Converter, Sign } from '../converter.js'

/** Big-endian PowerPC: the relative branch that links, with a 26-bit displacement in bytes. */
export function powerPcConverter(sign: Sign): Converter {
  return (view: DataView, end: number, address: number): number => {
    let at = 0
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at)
      if ((word & 0xfc000003) !== 0x48000001) continue
      view.setInt32(at, 0x48000001 | ((word + sign * (address + at)) & 0x3fffffc))
    }
    return at
  }
}
