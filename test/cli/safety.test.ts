import { statSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { sameBytes, textBytes } from '../helpers/data.js'
import { command, shellWith, waitFor } from '../helpers/shell.js'
import { needs, unxz, xz } from '../helpers/tools.js'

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

  t.test('--single-stream keeps a source that has more in it', async (t) => {
    const { status, names, stderr } = await shell(
      '$XZ text; cat text.xz text.xz >twice.xz; xz -d --single-stream twice.xz text.xz',
    )
    t.same([status, names], [0, ['text', 'twice', 'twice.xz']])
    t.match(stderr, /twice.xz: Kept/)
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
    const { read } = await shell('strace -o calls -y -e trace=fsync,unlink,unlinkat xz text')
    t.match(
      read('calls').toString(),
      /^fsync\(\d+<.*\/text\.xz>\).*\nfsync\(\d+<.*\/line-\w+>\).*\nunlink.*"text"/,
    )
    t.ok(sameBytes(unxz(read('text.xz')), text))
  },
)
