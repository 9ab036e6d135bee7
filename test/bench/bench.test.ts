import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { deservesAnotherRound, qualifies } from '../../bench/compare.js'
import { jobs, jsTargets, memoryTarget } from '../../bench/jobs.js'
import { bestOfRounds, type Result, type Results } from '../../bench/results.js'
import { judge, type Target } from '../../bench/targets.js'
import { generate, kinds } from '../../bench/varied/write.js'
import { root } from '../helpers/shared.js'
import { needsNewXz } from '../helpers/toolbox.js'
import { needs, run, tryRun, xz } from '../helpers/tools.js'

function result(figures: Partial<Result>): Result {
  return { seconds: [1], sizes: [1000], digests: ['a'], peakBytes: 100, backend: '', runs: 1, ...figures }
}

const verdicts = (targets: Target[], results: Results) =>
  targets.map((target) => judge(target, target.measure(results)))

t.test('varied data depends on its seed alone', async (t) => {
  for (const name of Object.keys(kinds)) {
    const bytes = generate(name, 200_000, 'one')
    t.ok(bytes.equals(generate(name, 200_000, 'one')), name)
    t.notOk(bytes.equals(generate(name, 200_000, 'two')), name)
  }
})

t.test('speed is judged against the fastest peer, which xz is not', async (t) => {
  const { targets } = jobs.get('decode')!
  const results = {
    'xz-streams': result({}),
    xz: result({ seconds: [0.5] }),
    liblzma: result({ seconds: [1.2] }),
  }
  t.same(verdicts(targets, results), ['met'])
  t.same(verdicts(targets, { ...results, napi: result({ seconds: [1.1] }) }), ['MISSED'])
  t.same(verdicts(targets, { 'xz-streams': result({}), napi: result({ seconds: [9] }) }), ['not measured'])
})

t.test('one bad file of varied data misses the target, whatever the total', async (t) => {
  const { targets } = jobs.get('varied-6')!
  const against = (seconds: number[], sizes: number[]) =>
    verdicts(targets, {
      'xz-streams': result({ seconds, sizes }),
      xz: result({ seconds: [10, 1], sizes: [1000, 10] }),
    })
  t.same(against([5, 1.4], [800, 12]), ['met', 'met', 'met'])
  t.same(against([5, 1.5], [700, 13]), ['MISSED', 'met', 'MISSED'])
  t.same(against([5, 1], [900, 12]), ['met', 'MISSED', 'met'])
})

t.test('the back ends are judged against the release and each other', async (t) => {
  const targets = [memoryTarget, ...jsTargets(jobs.get('6')!)]
  const against = (wasm: Partial<Result>, js: Partial<Result>) =>
    verdicts(targets, {
      'xz-streams': result({ backend: 'wasm', ...wasm }),
      js: result({ backend: 'js', ...js }),
      release: result({}),
    })
  t.same(against({ peakBytes: 109 }, { seconds: [1.05] }), ['met', 'met', 'met', 'met'])
  t.same(
    against({ peakBytes: 111 }, { seconds: [1.06], peakBytes: 111, digests: ['b'] }),
    Array(4).fill('MISSED'),
  )
  t.equal(against({ backend: 'js' }, {})[3], 'not measured', 'the same back end twice proves nothing')
  t.same(against({}, { backend: 'wasm' }).slice(1), Array(3).fill('not measured'))
})

t.test('only peers that are clearly slower are cut short', async (t) => {
  const results = {
    napi: result({}),
    'liblzma-wasm': result({ seconds: [1.1] }),
    'lzma-native': result({ seconds: [1.3] }),
    liblzma: result({ seconds: [2] }),
  }
  const names = Object.keys(results)
  t.same(
    names.filter((name) => qualifies(name, results)),
    ['napi', 'liblzma-wasm', 'liblzma'],
  )
  t.same(
    names.filter((name) => deservesAnotherRound(name, results, jobs.get('1')!)),
    ['napi', 'liblzma-wasm', 'lzma-native'],
  )
})

t.test('the best time of each file counts, and the median peak', async (t) => {
  const rounds = [
    result({ seconds: [1, 5], peakBytes: 900 }),
    result({ seconds: [2, 4], peakBytes: 10 }),
    result({ seconds: [3, 6], peakBytes: 80 }),
  ]
  t.hasStrict(bestOfRounds(rounds, 2), { seconds: [1, 4], peakBytes: 80, runs: 6 })
})

t.test('the command', { ...needs('xz'), ...needsNewXz() }, async (t) => {
  const file = join(t.testdir(), 'log')
  writeFileSync(file, generate('access-log', 100_000, 'one'))
  const args = ['--import=tsx', 'bench/run.ts', '--only=xz-streams', '--rounds=1', file]

  const report = run(process.execPath, [...args, '--jobs=decode,1'], undefined, root).toString()
  t.match(report, /^\| \*\*xz-streams\*\* \| \d+\.\d+ \| \d+\.\d+ \|$/m)
  t.match(report, 'Targets: 0 met, 0 MISSED', 'alone, it has nobody to be judged against')

  writeFileSync(`${file}.xz`, xz('something else'))
  const { status, stdout } = tryRun(process.execPath, [...args, '--jobs=decode'], undefined, root)
  t.equal(status, 1)
  t.match(stdout.toString(), 'xz-streams gave wrong bytes')
})
