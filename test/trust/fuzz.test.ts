import fc from 'fast-check'
import t from 'tap'
import { checkArchives } from '../fuzz/archives.js'
import { compareWithXz } from '../fuzz/compare.js'
import { roundTripsThroughXz } from '../fuzz/encodings.js'
import { needsTars } from '../helpers/tar.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs } from '../helpers/tools.js'

t.test('generated files get the verdict and the output that xz gives', needs('xz'), async (t) => {
  const tally: Record<string, number> = {}
  t.same(await compareWithXz([...Array(600).keys()], tally), [])
  for (const outcome of ['decoded', 'LZMA_DATA_ERROR', 'LZMA_OPTIONS_ERROR', 'LZMA_BUF_ERROR']) {
    t.ok(tally[outcome] >= 5, `${tally[outcome]} times ${outcome}`)
  }
})

t.test('other generated files get those of xz 5.8', needsNewXz(), async (t) => {
  useNewXz(t)
  const seeds = Array.from({ length: 300 }, (_, index) => 1000 + index)
  t.same(await compareWithXz(seeds), [])
})

t.test('generated tar archives are read whole, or refused with a code', needsTars(), async (t) => {
  const tally: Record<string, number> = {}
  t.same(checkArchives([...Array(500).keys()], tally), [])
  for (const outcome of ['tar read', 'tar read despite faults', 'TAR_DATA_ERROR']) {
    t.ok(tally[outcome] >= 20, `${tally[outcome]} times ${outcome}`)
  }
})

t.test('any data, options, cuts and flushes round-trip through xz', needs('xz'), async (t) => {
  t.doesNotThrow(() => fc.assert(roundTripsThroughXz(40_000), { seed: 1, numRuns: 40 }))
})
