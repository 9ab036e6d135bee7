// LZMA2 data is a sequence of chunks, each with a header. Section 5.3.1 of the .xz specification names the filter
// but leaves out its layout, which is this. Sizes are big-endian, and are stored less one.
//
//   end:     00
//   stored:  control, size (2 bytes)
//   LZMA:    control, unpacked size (2 bytes), packed size (2 bytes), and from 0xc0 on a byte for lc, lp and pb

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

/** Reads the headers of chunks a byte at a time. It verifies nothing, and leaves the end byte to its caller. */
export class ChunkHeaderReader {
  /** How much of the current header has been read. At 0, the next byte is a control byte. */
  fill: number = 0
  private readonly bytes: Uint8Array = new Uint8Array(Chunk.MaxHeader)

  /** Returns whether that completes a header. The getters then describe it, until the next call. */
  push(byte: number): boolean {
    this.bytes[this.fill++] = byte
    this.fill %= headerLength(this.control)
    return this.fill === 0
  }

  get control(): number {
    return this.bytes[0]
  }

  get isStored(): boolean {
    return this.control < Control.Lzma
  }

  /** The length of the chunk's output. */
  get unpackedSize(): number {
    return this.sizeAt(1) + (this.isStored ? 0 : (this.control & 0x1f) << 16)
  }

  /** The length of the data after the header. */
  get packedSize(): number {
    return this.sizeAt(this.isStored ? 1 : 3)
  }

  /** Only from `Control.LzmaWithProperties` on. */
  get propertiesByte(): number {
    return this.bytes[5]
  }

  private sizeAt(at: number): number {
    return (this.bytes[at] << 8) + this.bytes[at + 1] + 1
  }
}
