import * as fs from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { type Run, type TarOutcome, tarTargets } from '../../bench/tar/report.js'
import { assertSameTree, describeTree } from '../../bench/tar/trees.js'
import { judge } from '../../bench/targets.js'
import { textBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'
import { needsNewXz } from '../helpers/toolbox.js'
import { needs, run, tryRun, xz } from '../helpers/tools.js'

/** One archive, on which GNU tar takes 10 seconds and writes 1000 bytes. */
function outcome(...ours: Partial<Run>[]): TarOutcome {
  const usual = { seconds: 10, size: 1000, stallMs: 1, peakBytes: 1 }
  const entries = [
    { name: 'xz-streams', title: '', runs: ours.map((figures) => ({ ...usual, ...figures })) },
    { name: 'gnu-tar', title: '', runs: ours.map(() => usual) },
  ]
  return { title: '', entries }
}

const verdicts = (job: 'extract' | 'create', ...outcomes: TarOutcome[]) =>
  tarTargets[job].map((target) => judge(target, target.measure(outcomes)))

t.test('speed is the geometric mean of medians, and the worst size and stall count', async (t) => {
  const uneven = outcome({ seconds: 1 }, { seconds: 900 }, { seconds: 40 })
  t.same(verdicts('extract', uneven, outcome({ seconds: 5 })), ['met', 'met'])
  t.same(verdicts('extract', uneven, outcome({ seconds: 5.2 })), ['MISSED', 'met'])
  t.same(verdicts('extract', outcome({}, { stallMs: 51 }, {})), ['met', 'MISSED'])
  t.same(verdicts('create', outcome({ seconds: 3.9, size: 1009 })), ['met', 'met', 'met'])
  t.same(verdicts('create', outcome({ size: 500 }), outcome({ size: 1011 })), ['MISSED', 'MISSED', 'met'])
  t.same(verdicts('extract', outcome({}), outcome()), ['not measured', 'not measured'], 'after a failure')
})

t.test('a tree that differs is noticed', needs('bash'), async (t) => {
  const parent = t.testdir()
  function treeAfter(change: string) {
    const folder = fs.mkdtempSync(join(parent, 'tree-'))
    const setUp = 'mkdir d; echo a > d/file; ln d/file hard; ln -s d link; touch -d @1000 hard'
    run('bash', ['-ec', `${setUp}; ${change}`], undefined, folder)
    return describeTree(folder)
  }
  const expected = treeAfter('')
  t.doesNotThrow(() => assertSameTree(treeAfter(''), expected))
  for (const [change, message] of Object.entries({
    'echo b > hard; touch -d @1000 hard': /^d\/file is/,
    'touch hard': /^d\/file is/,
    'chmod +x hard': /^d\/file is/,
    'rm hard; cp -p d/file hard': /^hard is a file .* should be a hard link/,
    'ln -sfn hard link': /^link is a symbolic link to hard/,
    'rm link': /^link is missing/,
    'mkdir d/more': /^d\/more is a directory, but should be absent/,
  })) {
    t.throws(() => assertSameTree(treeAfter(change), expected), message, change)
  }
})

t.test('the command', { ...needs('tar', 'time', 'xz'), ...needsNewXz() }, async (t) => {
  const folder = t.testdir({ files: { text: textBytes(100_000), link: t.fixture('symlink', 'text') } })
  const command = [process.execPath, '--import=tsx', 'bench/run.ts', `--archives=${folder}/files`]
  const bench = (...args: string[]) =>
    tryRun('env', [`TMPDIR=${folder}`, ...command, '--rounds=1', ...args], undefined, root)

  const { status, stdout } = bench('--jobs=extract,create', '--only=xz-streams,gnu-tar')
  const report = stdout.toString()
  t.equal(status, 0, 'it succeeds', { report })
  t.equal(report.match(/^\| \*\*xz-streams\*\* \| 1 \|/gm)?.length, 3, 'two forms to extract, one to create')
  t.equal(report.match(/\| (met|MISSED) \|$/gm)?.length, 5, 'every target is measured')

  const cache = join(folder, 'xz-streams-tars')
  const cached = (end: string) =>
    join(
      cache,
      fs.readdirSync(cache).find((name) => name.endsWith(end))!,
    )
  const blocks = (end: string) =>
    run('xz', ['--robot', '-l', cached(end)])
      .toString()
      .match(/^file\t1\t(\d+)/m)![1]
  t.same([blocks('one-block.xz'), blocks('several-blocks.xz')], ['1', '4'])

  fs.writeFileSync(cached('one-block.xz'), xz(run('tar', ['-c', './link'], undefined, join(folder, 'files'))))
  const wrong = bench('--jobs=extract', '--only=gnu-tar', '--match=one block')
  t.equal(wrong.status, 1)
  t.match(wrong.stdout.toString(), 'text is missing')
})
