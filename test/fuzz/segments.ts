// The property that threads cut a block into the same segments as one thread, wherever the cut falls: inside an
// instruction that a filter converts, a stored chunk or a match, or next to a flush.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { LZMA_RUN, LZMA_SYNC_FLUSH } from '../../lib/core.js'
import { cutRandomly, sameBytes } from '../helpers/data.js'
import { readAll } from '../helpers/streams.js'
import { threadedKinds } from '../helpers/threads.js'
import { checkEncoding, encodings } from './encodings.js'

export const FIRST_CUT = 2 << 20

/** Puts zeros, which compress quickly, before the plan's data, so that the first cut falls into that. */
function aroundCut({ plan, blockSize, place, isAtFlush }) {
  // Other flushes would end the block before the cut.
  const keepsBlock =
    blockSize === Infinity && plan.shape !== 'auto' && plan.prefilters.every(({ id }) => id === 'delta')
  const stretches = plan.stretches.map((stretch) => ({
    ...stretch,
    then: keepsBlock && stretch.then !== LZMA_RUN ? LZMA_SYNC_FLUSH : LZMA_RUN,
  }))
  const ends = stretches.reduce((sums, { length }) => [...sums, sums.at(-1) + length], [0])
  const beforeCut = isAtFlush ? ends[place % ends.length] + (place % 3) - 1 : place % (ends.at(-1) + 1)
  return {
    ...plan,
    shape: plan.shape === 'auto' ? 'auto' : 'blocks',
    hasSegments: true,
    blockSize,
    statesSize: false,
    lzma: { ...plan.lzma, mf: plan.lzma.mf?.startsWith('bt') ? 'ladder' : plan.lzma.mf },
    stretches: [{ kind: 'zeros', length: FIRST_CUT - beforeCut, seed: 0, then: LZMA_RUN }, ...stretches],
  }
}

async function checkThreads(plan) {
  const { file, pieces, options } = checkEncoding(plan)
  const compressor = threadedKinds[plan.seed % 2].compressor({ ...options, threads: 2 + (plan.seed % 3) })
  const read = readAll(compressor)
  for (const [index, piece] of pieces.entries()) {
    for (const part of cutRandomly(piece, plan.seed)) await compressor.write(part)
    const { then } = plan.stretches[index]
    if (then !== LZMA_RUN) await compressor.stream.flush!(then)
  }
  await compressor.end()
  assert.ok(sameBytes((await read).output, file), 'threads make the same bytes')
}

export const cutsLikeOneThread = (longestStretch: number) =>
  fc.asyncProperty(
    fc
      .record({
        plan: encodings(longestStretch),
        blockSize: fc.constantFrom(Infinity, Infinity, 8 << 20),
        place: fc.noBias(fc.nat(1 << 22)),
        isAtFlush: fc.boolean(),
      })
      .map(aroundCut),
    checkThreads,
  )
