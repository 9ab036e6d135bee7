/**
 * The first byte of an LZMA2 chunk. From `Lzma` on, each kind also does what the kinds before it do, and the
 * low five bits are the top of the chunk's unpacked size.
 */
export const enum Control {
  End = 0x00,
  StoredAfterDictReset = 0x01,
  Stored = 0x02,
  Lzma = 0x80,
  LzmaAfterStateReset = 0xa0,
  LzmaWithProperties = 0xc0,
  LzmaAfterDictReset = 0xe0,
}

export const enum Chunk {
  /** The most bytes that follow a header. */
  MaxPacked = 1 << 16,
  MaxUnpacked = 1 << 21,
  MaxHeader = 6,
}

/** The length of the header that starts with `control`. */
export function headerLength(control: number): number {
  if (control < Control.Lzma) return 3
  return control < Control.LzmaWithProperties ? 5 : 6
}
