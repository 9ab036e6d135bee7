import { viewOf } from '../../bytes.js'
import { deltaConverter } from '../prefilters/delta.js'
import { type CostEstimate, entropyBits, estimateCost } from './cost-estimate.js'

/** The usual sizes of samples, pixels and small records. */
const DISTANCES: readonly number[] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32]
const STRIPE_COUNT = 8
const STRIPE_LENGTH = 480
/** A multiple of the true distance does nearly as well, so a longer one must be better by this factor. */
const CLEARLY_BETTER = 0.99

/** The distance whose differences vary least in a sample, if they vary less than the bytes themselves. */
export function likelyDistance(bytes: Uint8Array): number | undefined {
  const counts = new Int32Array(256)
  let best: number | undefined
  let fewestBits = sampleBits(bytes, 0, counts)
  for (const distance of DISTANCES) {
    const bits = sampleBits(bytes, distance, counts)
    if (bits >= fewestBits * CLEARLY_BETTER) continue
    best = distance
    fewestBits = bits
  }
  return best
}

/** Distance 0 stands for the plain bytes. */
function sampleBits(bytes: Uint8Array, distance: number, counts: Int32Array): number {
  const stride = Math.ceil(bytes.length / STRIPE_COUNT)
  const ifDelta = distance > 0 ? 0xff : 0
  counts.fill(0)
  for (let start = DISTANCES[DISTANCES.length - 1]; start < bytes.length; start += stride) {
    const end = Math.min(start + Math.min(stride, STRIPE_LENGTH), bytes.length)
    for (let at = start; at < end; at++) counts[(bytes[at] - (bytes[at - distance] & ifDelta)) & 0xff]++
  }
  return entropyBits(counts, 0)
}

/** Runs the filter on a copy of `plain` in `spare`, and estimates the cost of that. */
export function tryDelta(distance: number, plain: Uint8Array, spare: Uint8Array): CostEstimate {
  spare.set(plain)
  const view = viewOf(spare)
  deltaConverter(distance, 1)(view, plain.length, 0)
  return estimateCost(view, plain.length, distance)
}
