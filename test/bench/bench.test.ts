import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { deservesAnotherRound, qualifies } from '../../bench/compare.js'
import { jobs } from '../../bench/jobs.js'
import { targetTable } from '../../bench/report.js'
import type { Measurement, Result, Results } from '../../bench/results.js'
import { takeTurns, withSpread } from '../../bench/rounds.js'
import { judge, sameBytesFromBothBackends, type Target } from '../../bench/targets.js'
import { generate, kinds } from '../../bench/varied/write.js'
import { root } from '../helpers/shared.js'
import { needsNewXz } from '../helpers/toolbox.js'
import { needs, run, tryRun, xz } from '../helpers/tools.js'

/** Of one round. */
function result(figures: Partial<Measurement>): Result {
  return [
    { seconds: [1], sizes: [1000], digests: ['a'], peakBytes: 100, startSeconds: 0, backend: '', ...figures },
  ]
}

/** On one file, with a time for each round. */
const taking = (...times: number[]): Result => times.flatMap((time) => result({ seconds: [time] }))

const verdicts = (targets: Target[], results: Results) =>
  targets.map((target) => judge(target, target.measure(results)))

t.test('varied data depends on its seed alone', async (t) => {
  for (const name of Object.keys(kinds)) {
    const bytes = generate(name, 200_000, 'one')
    t.ok(bytes.equals(generate(name, 200_000, 'one')), name)
    t.notOk(bytes.equals(generate(name, 200_000, 'two')), name)
  }
})

t.test('contenders take turns, and one that fails, declines or is cut short runs no more', async (t) => {
  const order: string[] = []
  const { runs, failures } = await takeTurns<number>(
    ['a', 'b', 'slow', 'declines', 'fails'],
    4,
    (name, earlier) => {
      order.push(name)
      if (name === 'fails' && earlier.length === 1) throw new Error('wrong bytes')
      return name === 'declines' ? undefined : earlier.length
    },
    (name, runs) => name !== 'slow' || runs.get(name)!.length < 2,
  )
  t.equal(order.join(' '), 'a b slow declines fails b slow fails a a b b a')
  t.same(Object.fromEntries(runs), { a: [0, 1, 2, 3], b: [0, 1, 2, 3], slow: [0, 1] })
  t.same(Object.fromEntries(failures), { fails: 'wrong bytes' })
})

t.test('a figure is the median with its spread', async (t) => {
  t.equal(withSpread([10, 2, 3], 1), '3.0 (2.0 to 10.0)')
  t.equal(withSpread([10, 2, 3, 4], 1), '3.5 (2.0 to 10.0)')
  t.same([withSpread([2], 1), withSpread([], 1), withSpread([NaN, NaN], 1)], ['2.0', '', ''])
})

t.test(
  'decoding is judged against xz by the median, and against the fastest peer in every round',
  async (t) => {
    const against = (others: Results) =>
      verdicts(jobs.get('decode')!.targets.slice(0, 2), { 'xz-streams': taking(1, 2, 4), ...others })
    const liblzma = taking(1.6, 3.2, 6.4)
    t.same(
      against({ xz: taking(1.1, 1.2, 4.4), liblzma }),
      ['met', 'met'],
      'times are compared within a round',
    )
    t.same(against({ xz: taking(0.9, 9, 3.9), liblzma, napi: taking(1.6, 2.9, 6.4) }), ['MISSED', 'MISSED'])
    t.same(against({ napi: taking(9, 9, 9) }), ['not measured', 'not measured'])
  },
)

t.test('lite is judged against xz-decompress', async (t) => {
  const against = (others: Results) =>
    verdicts(jobs.get('decode')!.targets, { lite: taking(2, 2, 2), ...others })[2]
  t.equal(against({ 'xz-decompress': taking(3, 3) }), 'met', 'a slow peer runs only two rounds')
  t.equal(against({ 'xz-decompress': taking(1, 1, 3) }), 'MISSED')
  t.equal(against({}), 'not measured')
})

t.test('a gain above 2 on two threads never helps to meet a target', async (t) => {
  const gaining = (...gains: number[]) =>
    verdicts(jobs.get('blocks')!.targets, {
      'xz-streams': taking(...gains),
      threads: taking(...gains.map(() => 1)),
    })[0]
  t.equal(gaining(1.5, 1.7, 2), 'met')
  t.equal(gaining(1.3, 1.7, 2.1), 'MISSED')
  t.equal(gaining(1.7, 2.1), 'NOISE')
  t.equal(gaining(2.1), 'NOISE')
})

t.test('a target for each file has a row for each, which names the noise', async (t) => {
  const rounds = (...times: number[][]) => times.flatMap((seconds) => result({ seconds, sizes: [9, 9] }))
  const report = targetTable([
    {
      job: jobs.get('threads-6')!,
      inputs: [{ plain: 'text' }, { plain: 'code' }],
      whole: { 'xz-streams': rounds([1.7, 1], [1.9, 1], [3, 1]), threads: rounds([1, 1], [1, 1], [1, 1]) },
      failures: new Map(),
    },
  ])
  t.match(report, /text \(warm\).* 1.800 \(1.700 to 1.900\); noise above 2 in 1 of 3 rounds \| met/)
  t.match(report, /code \(warm\).* at least 1.6 .* MISSED/)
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

t.test('the back ends must write the same bytes', async (t) => {
  const against = (wasm: Partial<Measurement>, js: Partial<Measurement>) =>
    verdicts([sameBytesFromBothBackends], {
      'xz-streams': result({ backend: 'wasm', ...wasm }),
      js: result({ backend: 'js', ...js }),
    })[0]
  t.equal(against({}, {}), 'met')
  t.equal(against({}, { digests: ['b'] }), 'MISSED')
  t.equal(against({ backend: 'js' }, {}), 'not measured', 'the same back end twice proves nothing')
  t.equal(against({}, { backend: 'wasm' }), 'not measured')
})

t.test('only peers that are clearly slower are cut short', async (t) => {
  const results = {
    napi: taking(1, 1),
    'liblzma-wasm': taking(1.1, 1.1),
    'lzma-native': taking(3, 1.3),
    liblzma: taking(2, 2),
  }
  const names = Object.keys(results)
  t.same(
    names.filter((name) => qualifies(name, results)),
    ['napi', 'liblzma-wasm', 'liblzma'],
  )
  t.same(
    names.filter((name) => deservesAnotherRound(name, results)),
    ['napi', 'liblzma-wasm', 'lzma-native'],
  )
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

t.test('threads in a fresh process, beside xz', { ...needs('time'), ...needsNewXz() }, async (t) => {
  const folder = t.testdir({ log: generate('access-log', 100_000, 'one') })
  const command = [process.execPath, '--import=tsx', 'bench/run.ts', '--jobs=blocks-fresh', '--rounds=1']
  const report = run('env', [`TMPDIR=${folder}`, ...command, join(folder, 'log')], undefined, root).toString()
  t.match(report, 'The start of the process itself does not, for Node or for xz')
  t.equal(report.match(/^\| `xz -T2` 5.8 \|/gm)?.length, 2, 'a table for each way to cut the file')
  t.equal(report.match(/two threads against one .* (met|MISSED|NOISE) \|$/gm)?.length, 2)
  t.equal(readdirSync(join(folder, 'xz-streams-packed')).length, 2, 'the inputs are kept')
})
