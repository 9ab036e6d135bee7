import type { Converter, Sign } from '../filter.js'

/**
 * Big-endian PowerPC. It converts `bl`: the branch whose last two bits say "relative" and "link". The offset counts
 * words, so where it stands it can be read as bytes.
 *
 *     010010 | offset (24 bits) | 0 | 1
 */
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
