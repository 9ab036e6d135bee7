/** Zeros are given back in chunks of at most this length. */
const CHUNK_SIZE = 64 << 10

/**
 * The input that was read after a stream's end to find out whether another follows, which may turn out to be trailing
 * data. It has a few dozen bytes at most besides runs of zeros, so counting those keeps it small.
 */
export class TrailingRecord {
  /** A positive entry is a byte, and a negative one is that many zeros. */
  private entries: number[] = []
  private streamEnd: number = 0

  /** Adds input that follows the stream which ended at `streamEnd`. What followed an earlier one is dropped. */
  add(bytes: Uint8Array, streamEnd: number): void {
    if (streamEnd !== this.streamEnd) this.entries = []
    this.streamEnd = streamEnd
    const { entries } = this
    for (let at = 0; at < bytes.length;) {
      const start = at
      while (at < bytes.length && bytes[at] === 0) at++
      if (at === start) entries.push(bytes[at++])
      else entries.push((entries.at(-1)! < 0 ? entries.pop()! : 0) - (at - start))
    }
  }

  /** Empties the record into `deliver`. */
  drain(deliver: (chunk: Uint8Array<ArrayBuffer>) => void): void {
    let bytes: number[] = []
    const deliverBytes = (): void => {
      if (bytes.length > 0) deliver(new Uint8Array(bytes))
      bytes = []
    }
    for (const entry of this.entries.splice(0)) {
      if (entry > 0) bytes.push(entry)
      else deliverBytes()
      for (let zeros = -entry; zeros > 0; zeros -= CHUNK_SIZE)
        deliver(new Uint8Array(Math.min(zeros, CHUNK_SIZE)))
    }
    deliverBytes()
  }
}
