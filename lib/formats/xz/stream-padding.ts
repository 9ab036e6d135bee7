import { hasBytes } from '../../bytes.js'
import { dataError } from '../../errors.js'
import type { Decoding, Steps } from '../common/decoding.js'
import { hasStreamFlags, STREAM_HEADER_SIZE, XZ_MAGIC } from './stream-flags.js'

/** How many zero bytes are skipped between two looks at the clock. */
const STEP = 256 << 10

/**
 * Reads what follows a complete stream: padding, which is zeros in fours (section 2.2), and then perhaps another
 * stream. Returns true with the start of its header in `decoding.held`, or false at the end of the input or at
 * trailing data. What is recognisably a damaged stream is an error, so that it is not dropped as trailing data.
 */
export function* findNextStream(decoding: Decoding): Steps<boolean> {
  const zeros = yield* skipZeros(decoding)
  const isAligned = zeros % 4 === 0
  const isStrict = decoding.rules.trailingData === 'error'
  const { held } = decoding
  const matched = yield* decoding.match(XZ_MAGIC)
  // No byte has differed from the magic: either all of it is there, or the input ended within it or before it.
  if (isAligned && matched === decoding.heldLength) {
    decoding.streamEnd = undefined
    return matched > 0
  }
  if (matched === XZ_MAGIC.length) {
    throw dataError('the padding between two streams is not a multiple of four bytes')
  }
  if (isStrict) throw decoding.unwantedTrailingData()
  decoding.state = 'pastLastStream'

  // Valid flags with their CRC32 show that this is a stream header with damaged magic bytes. The damage may have
  // turned its first bytes into zeros, which were skipped as padding, so those are put back.
  yield* decoding.tryExtend(STREAM_HEADER_SIZE)
  const lost = Math.min(zeros, STREAM_HEADER_SIZE)
  const seen = new Uint8Array(lost + decoding.heldLength)
  seen.set(held.subarray(0, decoding.heldLength), lost)
  for (let start = 0; start <= lost && start + STREAM_HEADER_SIZE <= seen.length; start++) {
    if (hasStreamFlags(seen, start + XZ_MAGIC.length))
      throw dataError('a stream header lacks its magic bytes')
  }
  if (decoding.heldLength > 0 && (yield* isDamagedPadding(decoding, zeros))) {
    throw dataError('the padding between two streams is not zero')
  }
  return false
}

/** Whether there would be valid padding and then a stream, if the first held byte were zero too. */
function* isDamagedPadding(decoding: Decoding, zeros: number): Steps<boolean> {
  const { held, heldLength } = decoding
  const next = findNonZero(held, 1, heldLength)
  held.copyWithin(0, next, heldLength)
  decoding.heldLength -= next
  const length = zeros + next + (next === heldLength ? yield* skipZeros(decoding) : 0)
  return length % 4 === 0 && (yield* decoding.tryExtend(XZ_MAGIC.length)) && hasBytes(held, 0, XZ_MAGIC)
}

function* skipZeros(decoding: Decoding): Steps<number> {
  const start = decoding.inputOffset
  while (yield* decoding.hasInput()) {
    const { io } = decoding
    const end = Math.min(io.inEnd, io.inPos + STEP)
    io.inPos = findNonZero(io.input, io.inPos, end)
    if (io.inPos < end) break
    if (decoding.shouldPause) yield
  }
  return decoding.inputOffset - start
}

function findNonZero(bytes: Uint8Array, start: number, end: number): number {
  let at = start
  while (at < end && bytes[at] === 0) at++
  return at
}
