// Most repairs only shorten a file and append to it, and whatever stops them leaves a cut file again. Some must also
// overwrite bytes, and a write that is torn would destroy both the old bytes and the new. So those are first
// appended as a journal, from which a later repair can finish the work:
//
//   the mark, which starts with a byte that starts no LZMA2 chunk
//   filler, so that the new bytes end before their copy starts
//   the block's new header, and the new end of its chunks
//   the offset and length of each of these two, and the offset of the copy (6 bytes each)
//   a CRC32 of all since the filler, and the mark again
import { crc32 } from '../../checks/compute.js'
import type { CutFile } from './cut-file.js'

const MARK: Buffer = Buffer.from('\x7fxz-streams repair\n', 'latin1')
const NUMBER_SIZE = 6
const NUMBERS_SIZE = 5 * NUMBER_SIZE
const TRAILER_SIZE = NUMBERS_SIZE + 4 + MARK.length
/** More than the longest header and the longest chunk's data together. */
const MAX_COPY_SIZE = 4 << 20

/** Bytes to put at a place in the file. */
export interface Patch {
  offset: number
  bytes: Uint8Array
}

/** Applies both patches, and ends the file after `tail`. The file must end with a whole chunk before. */
export async function overwriteSafely(file: CutFile, header: Patch, tail: Patch): Promise<void> {
  await file.write(file.size, MARK)
  const copyOffset = Math.max(file.size, tail.offset + tail.bytes.length)
  const numbers = Buffer.alloc(NUMBERS_SIZE)
  const values = [header.offset, header.bytes.length, tail.offset, tail.bytes.length, copyOffset]
  values.forEach((value, index) => numbers.writeUIntLE(value, index * NUMBER_SIZE, NUMBER_SIZE))
  const copy = Buffer.concat([header.bytes, tail.bytes, numbers])
  const crc = Buffer.alloc(4)
  crc.writeUInt32LE(crc32(copy, 0, copy.length) >>> 0)
  await file.write(copyOffset, Buffer.concat([copy, crc, MARK]))
  await apply(file, header, tail)
}

/** Whether `bytes` are a journal that was cut, in which case nothing has been overwritten yet. */
export function startsLikeJournal(bytes: Uint8Array): boolean {
  const length = Math.min(bytes.length, MARK.length)
  return length > 0 && MARK.compare(bytes, 0, length, 0, length) === 0
}

/** If the file ends in a whole journal, this does what it says and returns true. */
export async function finishJournal(file: CutFile): Promise<boolean> {
  const numbersOffset = file.size - TRAILER_SIZE
  if (numbersOffset < 0) return false
  const trailer = await file.read(numbersOffset, file.size)
  if (!trailer.subarray(-MARK.length).equals(MARK)) return false
  const [headerOffset, headerLength, tailOffset, tailLength, copyOffset] = [0, 1, 2, 3, 4].map((index) =>
    trailer.readUIntLE(index * NUMBER_SIZE, NUMBER_SIZE),
  )
  const copyLength = headerLength + tailLength
  if (copyLength > MAX_COPY_SIZE || copyOffset + copyLength !== numbersOffset) return false
  if (headerOffset + headerLength > tailOffset || tailOffset + tailLength > copyOffset) return false
  const copy = await file.read(copyOffset, numbersOffset + NUMBERS_SIZE)
  if (crc32(copy, 0, copy.length) >>> 0 !== trailer.readUInt32LE(NUMBERS_SIZE)) return false
  await apply(
    file,
    { offset: headerOffset, bytes: copy.subarray(0, headerLength) },
    { offset: tailOffset, bytes: copy.subarray(headerLength, copyLength) },
  )
  return true
}

async function apply(file: CutFile, header: Patch, tail: Patch): Promise<void> {
  for (const { offset, bytes } of [header, tail]) if (bytes.length > 0) await file.write(offset, bytes)
  await file.truncate(tail.offset + tail.bytes.length)
}
