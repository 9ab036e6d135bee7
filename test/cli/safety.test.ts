import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { availableParallelism, tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import t from 'tap'
import { sameBytes, textBytes } from '../helpers/data.js'
import { needsShared, readConformanceFile } from '../helpers/shared.js'
import { command, OLD_TIME, shellWith, waitFor } from '../helpers/shell.js'
import { needsToolbox, NODE_22, NODE_24, toolbox } from '../helpers/toolbox.js'
import { needs, skipFor, unxz, xz } from '../helpers/tools.js'

const BUN = '@oven/bun-linux-x64/bin/bun'
const text = textBytes(20_000)

t.test('where xz would lose data, or cannot be asked', needs('xz', 'bash'), async (t) => {
  const shell = shellWith(t, command, { text, 'cut.xz': xz(text).subarray(0, 3000) })
  t.jobs = 2

  t.test('-f keeps the old target until the new one is whole', async (t) => {
    const { status, names, read } = await shell('echo mine >cut; xz -df cut.xz')
    t.same([status, names, read('cut').toString()], [1, ['cut', 'cut.xz'], 'mine\n'])
  })

  t.test('a signal leaves the target that -f was to replace', async (t) => {
    const { status, names, read } = await shell(
      `truncate -s 100G huge; echo mine >huge.xz; xz -0f huge & ${waitFor('[ -s *.tmp ]')}; kill $!; wait $!`,
    )
    t.same([status, names, read('huge.xz').toString()], [143, ['huge', 'huge.xz'], 'mine\n'])
  })

  t.test('a second list of names is refused', async (t) => {
    for (const second of ['--files=two', '--files0=two', '--files']) {
      const { status, names, stderr } = await shell(`echo text >one; : >two; xz --files=one ${second}`)
      t.same([status, names], [1, ['one', 'text', 'two']])
      t.match(stderr, /Only one list/)
    }
  })

  t.test('an .lz file stays if a later member is damaged', needs('lzip'), async (t) => {
    const { status, names } = await shell(
      '{ echo a | lzip; printf M; echo b | lzip | tail -c +2; } >a.lz; xz -d a.lz',
    )
    t.same([status, names], [1, ['a.lz']])
  })

  t.test('the source stays if its target is taken away', async (t) => {
    const { status, names, stderr } = await shell(
      `truncate -s 100G log; xz -0 log & ${waitFor('[ -s log.xz ]')}; rm log.xz; : >log; wait $!`,
    )
    t.same([status, names], [1, ['log']])
    t.match(stderr, /log.xz.* was moved or removed/)
  })

  t.test('a source that changes while it is read stays', async (t) => {
    const { status, names, stderr } = await shell(
      `truncate -s 100G log; xz -0 log & ${waitFor('[ -s log.xz ]')}; echo new >log; wait $!`,
    )
    t.same([status, names], [2, ['log', 'log.xz']])
    t.match(stderr, /log: Not removed: It changed/)
  })

  t.test('runs of zeros become holes, unless --no-sparse', async (t) => {
    const { cwd } = await shell(
      'truncate -s 2M model; $XZ -0c model | tee a.xz >b.xz; xz -d a.xz; xz -d --no-sparse b.xz',
    )
    const [model, a, b] = ['model', 'a', 'b'].map((name) => statSync(join(cwd, name)))
    t.same([a.size, b.size], [model.size, model.size])
    t.equal(a.blocks, model.blocks)
    t.ok(b.blocks >= a.blocks && b.blocks > 0)
  })

  t.test('a full pipe that someone has made non-blocking is waited for', needs('perl'), async (t) => {
    const unblocked = `perl -MFcntl -e 'fcntl(STDOUT, F_SETFL, O_NONBLOCK); exec @ARGV'`
    const { status, stdout } = await shell(
      `head -c 1M /dev/zero | $XZ -0 | ${unblocked} xz -d | { dd bs=1 count=1 status=none; sleep 0.2; cat; }`,
    )
    t.equal(status, 0)
    t.ok(sameBytes(stdout, Buffer.alloc(1 << 20)))
  })
})

t.test(
  'the target and its name are synced before the source goes',
  needs('xz', 'bash', 'strace'),
  async (t) => {
    const shell = shellWith(t, command, { text })
    const { read } = await shell('strace -f -o calls -y -e trace=fsync,unlink,unlinkat xz text')
    t.match(
      read('calls')
        .toString()
        .replace(/^\d+ +/gm, ''),
      /^fsync\(\d+<.*\/text\.xz>\).*\nfsync\(\d+<.*\/line-\w+>\).*\nunlink.*"text"/,
    )
    t.ok(sameBytes(unxz(read('text.xz')), text))
  },
)

t.test(
  'an unknown check affects its own stream only',
  { ...needs('xz', 'bash'), ...needsShared() },
  async (t) => {
    const unknown = readConformanceFile('unsupported-check.xz')
    const shell = shellWith(t, command, {
      'damaged.xz': Buffer.concat([unknown, readConformanceFile('bad-1-check-crc64.xz')]),
      'later.xz': Buffer.concat([xz('a'), unknown, unknown]),
    })
    const damaged = await shell('xz -dqQ damaged.xz')
    t.same([damaged.status, damaged.names], [1, ['damaged.xz']])
    const later = await shell('xz -dc later.xz')
    t.same([later.status, later.stdout.toString()], [2, 'aHello\nWorld!\nHello\nWorld!\n'])
    t.match(later.stderr, /^xz-streams: later.xz: [^;\n]*unknown[^;\n]*not verified\n$/, 'it is said once')
    t.match(await shell('xz -t --ignore-check later.xz'), { status: 0, stderr: /^$/ })
  },
)

t.test(
  'workers share a file of one block, and the bytes are those of one core',
  needs('xz', 'bash', 'taskset'),
  async (t) => {
    const report = "process.on('worker', () => require('fs').appendFileSync('workers', 'x'))"
    const firstCore = String.raw`$(taskset -cp $$ | grep -oP ': \K\d+')`
    const { status, read } = await shellWith(t, command, { 'report.cjs': report })(
      `truncate -s 5M zeros; : >workers; taskset -c ${firstCore} xz -3 -c zeros >alone.xz && ` +
        'NODE_OPTIONS="-r $PWD/report.cjs" xz -3 -k zeros && $XZ --robot -l zeros.xz | grep ^file | cut -f 3 >blocks',
    )
    t.same([status, read('blocks').toString()], [0, '1\n'])
    t.equal(read('workers').length > 0, availableParallelism() > 1)
    t.ok(sameBytes(read('zeros.xz'), read('alone.xz')))
    t.ok(sameBytes(unxz(read('zeros.xz')), Buffer.alloc(5 << 20)))
  },
)

const OTHER_DISK = '/dev/shm'
const otherDevice = statSync(OTHER_DISK, { throwIfNoEntry: false })?.dev
const hasOtherDisk = otherDevice !== undefined && otherDevice !== statSync(tmpdir()).dev

t.test(
  '-f follows link/.. to another file system',
  { ...needs('xz', 'bash'), ...skipFor(!hasOtherDisk && `${OTHER_DISK} is no other file system`) },
  async (t) => {
    const far = mkdtempSync(join(OTHER_DISK, 'xz-streams-'))
    t.teardown(() => rmSync(far, { recursive: true }))
    mkdirSync(join(far, 'inner'))
    const { status, stderr } = await shellWith(
      t,
      command,
      {},
    )(`ln -s ${far}/inner link; echo new >link/../f; echo old >link/../f.xz; xz -f link/../f`)
    t.same([status, stderr, readdirSync(far)], [0, '', ['f.xz', 'inner']])
    t.equal(unxz(readFileSync(join(far, 'f.xz'))).toString(), 'new\n')
  },
)

t.test("under Node's permission model", needs('xz', 'bash'), async (t) => {
  const shell = shellWith(t, command, { text })
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission'
  const runtimes = [
    ['this Node', `${process.execPath} ${flag}`, {}],
    ...[NODE_22, NODE_24].map((node) => [node, `${toolbox(node)} --permission`, needsToolbox(node)] as const),
  ] as const
  for (const [name, node, options] of runtimes) {
    t.test(name, options, async (t) => {
      // All of dist/, as the command loads its parts from there.
      const allowed = `--allow-fs-read="${dirname(dirname(command))}/*" --allow-fs-read="$PWD" --allow-fs-write="$PWD"`
      const restricted = `${node} --no-warnings ${allowed} ${command}`
      const { cwd, status, stderr, names, read } = await shell(
        `chmod 640 text; ${restricted} -c text >/dev/null && echo old >text.xz && ${restricted} -f text`,
      )
      t.same([status, stderr, names], [0, '', ['text.xz']])
      const { mode, mtimeMs } = statSync(join(cwd, 'text.xz'))
      t.same([mode & 0o777, Math.round(mtimeMs)], [0o640, OLD_TIME * 1000])
      t.ok(sameBytes(unxz(read('text.xz')), text))
    })
  }
})

t.test('under Bun', { ...needs('xz', 'bash'), ...needsToolbox(BUN) }, async (t) => {
  const shell = shellWith(t, command, { text, 'old.lzma': xz(text, '-Flzma') })
  const bun = toolbox(BUN)

  const fromPipe = await shell(`${bun} ${command} -c <(cat text)`)
  t.ok(sameBytes(unxz(fromPipe.stdout), text), 'a pipe is read by its name')

  const linked = await shell(`ln -s ${command} xzcat; ${bun} ./xzcat old.lzma`)
  t.ok(sameBytes(linked.stdout, text), 'the name of a link is obeyed')
  t.same(linked.names, ['old.lzma', 'xzcat'])

  const { names } = await shell(`mv text ./-k; ${bun} ${command} -- -k`)
  t.same(names, ['-k.xz'], 'a leading -- ends the flags')
})
