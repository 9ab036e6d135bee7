import { execFile } from 'node:child_process'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import t, { type Test } from 'tap'
import { compressFile } from '../../lib/fs.js'
import { isSameFile } from '../../lib/fs/system.js'
import { decompressSync } from '../../lib/index.js'
import { root } from '../helpers/shared.js'
import { command, scratchFolder, shellWith, waitFor } from '../helpers/shell.js'
import { emulate } from '../helpers/stand-in.js'
import { needs, skipFor, unxz, xz } from '../helpers/tools.js'

t.setTimeout(400_000)

const onLinux = skipFor(process.platform !== 'linux' && 'the stand-in needs Linux')
const tools = { ...onLinux, ...needs('xz', 'bash', 'lzip', 'perl', 'script', 'mkfifo') }

/** Runs the tests of `file` that `only` matches under `system`. `TAP_GREP` has a pattern for each level. */
async function passesUnder(t: Test, system: string, file: string, only: RegExp[], count: number) {
  const inherited = Object.entries(process.env).filter(([key]) => !/^(_?TAP|CI$)/.test(key))
  const env = {
    ...Object.fromEntries(inherited),
    NODE_OPTIONS: '',
    XZ_STREAMS_SYSTEM: system,
    TAP_TIMEOUT: '300',
    TAP_GREP: only.join('\n'),
  }
  const args = ['--import=tsx', '--import=./test/helpers/stand-in.js', file]
  const { code, stdout } = await promisify(execFile)(process.execPath, args, { cwd: root, env }).then(
    (output) => ({ code: 0, ...output }),
    (error) => error,
  )
  t.equal(code, 0, `${file} under ${system}`, { stdout })
  t.ok(stdout.match(/^ *ok .* # time=/gm)?.length >= count, 'and its tests have run', { stdout })
}

t.test('the tests of files and of the command', { ...tools, timeout: 300_000 }, async (t) => {
  // The rest is about owners, modes, named pipes, system calls and other runtimes.
  const files = 'there and back|existing target|refused|damage|append|relative|openXzFile'
  const safety = /^-f keeps|^a signal|^the source stays/
  t.jobs = 2
  // One after the other, since they share a folder.
  t.test('files', async (t) => {
    await passesUnder(t, 'windows', 'test/fs/files.test.ts', [new RegExp(files)], 8)
    await passesUnder(
      t,
      'windows-share',
      'test/fs/files.test.ts',
      [new RegExp(files.replace('|refused', ''))],
      7,
    )
    await passesUnder(t, 'macos', 'test/fs/files.test.ts', [new RegExp(`${files}|in another group`)], 8)
  })
  t.test('the command', async (t) => {
    const some = /^-f keeps|^the source stays|^a source that changes|lz file/
    await passesUnder(t, 'windows', 'test/cli/safety.test.ts', [/lose data/, some], 5)
    await passesUnder(
      t,
      'windows-share',
      'test/cli/safety.test.ts',
      [/lose data/, /^-f keeps|^the source stays/],
      3,
    )
    await passesUnder(t, 'macos', 'test/cli/safety.test.ts', [/lose data/, safety], 4)
  })
})

function setUp(t: Test, system: string, changes = {}) {
  const folder = scratchFolder(t)
  t.teardown(() => emulate())
  const at = (name: string) => join(folder, name)
  fs.writeFileSync(at('text'), 'new text')
  fs.writeFileSync(at('old.xz'), xz('old'))
  emulate(system, changes)
  const read = (name: string) => String(decompressSync(fs.readFileSync(at(name))))
  return { at, read, names: () => fs.readdirSync(folder).sort() }
}

for (const system of ['windows', 'windows-share', 'macos']) {
  t.test(`a file is not its own target under ${system}`, tools, async (t) => {
    const { at, read } = setUp(t, system)
    for (const name of ['old.xz', 'OLD.XZ']) {
      await t.rejects(compressFile(at('old.xz'), at(name), { append: true }), { message: /same file/ })
    }
    t.equal(read('old.xz'), 'old')
  })
}

t.test('files that share a number on two volumes are told apart', async (t) => {
  const file = { dev: 5n, ino: 9n, mode: 0o100666n, size: 1n, birthtimeNs: 1n }
  t.notOk(isSameFile({ ...file, dev: 6n }, file))
  t.notOk(isSameFile({ ...file, dev: 0n, birthtimeNs: 2n }, file))
  t.notOk(isSameFile({ ...file, ino: -1n, size: 2n }, { ...file, ino: -1n }))
})

t.test('a rename that Windows refuses', tools, async (t) => {
  const { at, read, names } = setUp(t, 'windows', { busyFor: () => 3 })
  const isReadOnly = () => (fs.statSync(at('old.xz')).mode & 0o200) === 0
  fs.chmodSync(at('old.xz'), 0o444)
  await compressFile(at('text'), at('new.xz'))
  await compressFile(at('text'), at('old.xz'), { overwrite: true })
  t.same([read('new.xz'), read('old.xz'), isReadOnly()], ['new text', 'new text', true], 'is tried again')

  emulate('windows')
  const reader = fs.openSync(at('old.xz'), 'r')
  await t.rejects(
    compressFile(at('new.xz'), at('old.xz'), { overwrite: true }),
    { code: 'EPERM' },
    'not for ever',
  )
  fs.closeSync(reader)

  const controller = new AbortController()
  emulate('windows', { busyFor: () => (controller.abort(), 1) })
  const options = { overwrite: true, signal: controller.signal }
  await t.rejects(
    compressFile(at('new.xz'), at('old.xz'), options),
    { name: 'AbortError' },
    'nor after an abort',
  )
  t.same([names(), read('old.xz'), isReadOnly()], [['new.xz', 'old.xz', 'text'], 'new text', true])

  emulate('windows-share', { busyFor: () => (fs.writeFileSync(at('late.xz'), xz('late')), 1) })
  await t.rejects(compressFile(at('text'), at('late.xz')), { code: 'EEXIST' }, 'nor once the name is taken')
  t.equal(read('late.xz'), 'late')
})

function shellUnder(t: Test, system: string) {
  emulate(system)
  const shell = shellWith(t, command, { text: 'some text' })
  emulate()
  return shell
}

/** Gives the command a line, and ends its input only when that has come out again. */
const liveLog = `{ echo early; ${waitFor('$XZ -dc 2>/dev/null <out | tee seen >/dev/null; [ -s seen ]')}; cat seen; }`

t.test('what the command meets only there', tools, async (t) => {
  const [windows, share, macos] = ['windows', 'windows-share', 'macos'].map((system) => shellUnder(t, system))
  t.jobs = 2

  t.test('replaces a read-only file, and removes its input', async (t) => {
    for (const shell of [windows, share]) {
      const { status, stderr, names, read } = await shell('echo old >text.xz; chmod 444 text*; xz -f text')
      t.same([status, stderr, names, String(unxz(read('text.xz')))], [0, '', ['text.xz'], 'some text'])
    }
  })

  t.test('flushes what waits in a pipe', async (t) => {
    const { read } = await windows(`${liveLog} | xz --flush-timeout=10 >out`)
    t.equal(String(unxz(read('out'))), 'early\nearly\n')
  })

  t.test('ends silently when its reader has gone', async (t) => {
    const { status, stderr } = await windows('head -c 3M /dev/zero | $XZ -0 >z.xz; xz -dc z.xz | head -c 5')
    t.same([status, stderr], [1, ''])
  })

  t.test('knows a suffix in capitals, and shows any name on a console', async (t) => {
    const { names, stdout } = await windows(`$XZ <text >A.XZ; script -qec 'xz -d A.XZ café' /dev/null`)
    t.same(names, ['A', 'text'])
    t.match(String(stdout), /café: No such file/)
  })

  t.test('reads a named pipe to its end under macOS', async (t) => {
    for (const input of ['pipe', '<pipe']) {
      const { read } = await macos(`mkfifo pipe; ${liveLog} >pipe & xz -c --flush-timeout=10 ${input} >out`)
      t.equal(String(unxz(read('out'))), 'early\nearly\n')
    }
  })
})

t.test('compressFile reads a named pipe to its end under macOS', tools, async (t) => {
  const { at, read } = setUp(t, 'macos')
  await promisify(execFile)('mkfifo', [at('pipe')])
  await Promise.all([
    compressFile(at('pipe'), at('new.xz')),
    promisify(execFile)('cp', [at('text'), at('pipe')]),
  ])
  t.equal(read('new.xz'), 'new text')
})
