import { hasBytes } from '../../bytes.js'
import type { Check } from '../../checks/check.js'
import { createSha256 } from '../../checks/sha256.js'
import { dataError } from '../../errors.js'
import type { IndexListener } from './index-decoder.js'

const BATCH_LENGTH = 1024

/** A list of sizes in constant memory: the latest as they are, and a hash of all before them. */
class SizeList {
  private latest: number[] = []
  private hash: Check | undefined

  add(unpaddedSize: number, uncompressedSize: number): void {
    if (this.latest.push(unpaddedSize, uncompressedSize) < BATCH_LENGTH) return
    const bytes = new Uint8Array(new Float64Array(this.latest).buffer)
    this.hash ??= createSha256()
    this.hash.update(bytes, 0, bytes.length)
    this.latest = []
  }

  /** Both lists must have the same length. It ends their hashes, so it can be called only once. */
  equals(other: SizeList): boolean {
    return (
      hasBytes(this.latest, 0, other.latest) &&
      (!this.hash || hasBytes(this.hash.digest(), 0, other.hash!.digest()))
    )
  }
}

/** Compares a stream's index with the blocks that came before it, as section 4.3 demands. */
export class IndexVerifier implements IndexListener {
  private blockCount: number = 0
  private readonly decoded: SizeList = new SizeList()
  private readonly listed: SizeList = new SizeList()

  addBlock(unpaddedSize: number, uncompressedSize: number): void {
    this.blockCount++
    this.decoded.add(unpaddedSize, uncompressedSize)
  }

  onCount(blockCount: number): void {
    if (blockCount !== this.blockCount) throw dataError('the index lists the wrong number of blocks')
  }

  onRecord(unpaddedSize: number, uncompressedSize: number): void {
    this.listed.add(unpaddedSize, uncompressedSize)
  }

  verify(): void {
    if (!this.decoded.equals(this.listed))
      throw dataError('the sizes in the index are not those of the blocks')
  }
}
