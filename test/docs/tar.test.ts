import * as fs from 'node:fs'
import { join } from 'node:path'
import t, { type Test } from 'tap'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { samplesOf } from '../helpers/docs.js'
import { appFolder, emptyFolder, runIn } from '../helpers/packed.js'
import { serveRanges } from '../helpers/seek.js'
import { root } from '../helpers/shared.js'
import { withBadCheck } from '../helpers/smoke.js'
import { needsToolbox, NODE_22, toolbox } from '../helpers/toolbox.js'
import { needs, run, xz } from '../helpers/tools.js'

const text = textBytes(200_000)
const tools = needs('tar', 'xz', 'bash')

/** The longest file that `ulimit -f 1000` allows. */
const LIMIT = 1000 * 1024

/**
 * Runs a recipe as a caller would that handles its failure. So a status other than 0 means an error that
 * escaped, or a promise that never settled.
 */
const CALLER = `
import * as fs from 'node:fs'
const names = () => (fs.existsSync('out') ? fs.readdirSync('out', { recursive: true }) : [])
const sizes = () => names().map((name) => name + fs.lstatSync('out/' + name).size).join()
const controller = new AbortController()
globalThis.abortMidway = {
  signal: controller.signal,
  onProgress: ({ bytesRead }) => bytesRead > 100_000 && controller.abort(new Error('Stopped by the caller')),
}
await import('./recipe.js').catch((error) => {
  const before = sizes()
  process.on('exit', () => console.error('Rejected:', error.message, sizes() === before ? '(at rest)' : ''))
})`

/** What GNU tar makes of the files that `line` leaves in an empty folder. */
function tarOf(t: Test, line: string, flags = '') {
  return run('bash', ['-ec', `${line}; tar -c --sort=name ${flags} *`], undefined, emptyFolder(t))
}

function flipped(bytes: Buffer, offset: number) {
  const copy = Buffer.from(bytes)
  copy[offset] ^= 1
  return copy
}

for (const name of ['tar 7', 'tar 8', 'tar-stream', 'tar-fs']) {
  const isTar8 = name === 'tar 8'
  const writesFiles = name !== 'tar-stream'
  const options = { ...tools, ...(isTar8 && needsToolbox('tar8', NODE_22)) }
  const [extract, create] = samplesOf('docs/other-tar.md')
    .filter(({ heading }) => heading === name)
    .map(({ code }) => code)

  /** Runs `code` in a new folder with `files`, after the shell has run `setUp` there. */
  async function follow(t: Test, code: string, files: Record<string, string | Uint8Array>, setUp = '') {
    const folder = appFolder(t, { 'caller.js': CALLER, 'recipe.js': code, ...files })
    if (isTar8) {
      fs.mkdirSync(join(folder, 'node_modules'))
      fs.symlinkSync(toolbox('tar8'), join(folder, 'node_modules/tar'))
    }
    const node = isTar8 ? toolbox(NODE_22) : process.execPath
    return { folder, ...(await runIn(folder, 'bash', '-ec', `${setUp}\nexec "$0" caller.js`, node)) }
  }

  function assertRejected(t: Test, { status, stderr }, reason: RegExp, message: string) {
    t.match({ status, stderr }, { status: 0, stderr: RegExp(`^Rejected: .*(${reason.source})`) }, message)
    if (name !== 'tar-fs') t.match(stderr, '(at rest)', 'and nothing is written afterwards')
  }

  const abortable = (code: string) => code.replace(/(createXz\w+)\(\)/, '$1(abortMidway)')

  t.test(`extracting with ${name}`, options, async (t) => {
    const source = t.testdir({ src: { 'hello.txt': 'Hello\n', noise: randomBytes(400_000), text } })
    const archive = run('tar', ['-c', '--sort=name', 'src'], undefined, source)
    const packed = xz(archive, '-0')

    const { folder, status, stdout, stderr } = await follow(t, extract, { 'src.tar.xz': packed })
    t.same({ status, stderr }, { status: 0, stderr: '' })
    if (writesFiles) t.ok(sameBytes(fs.readFileSync(join(folder, 'out/src/text')), text))
    else t.equal(stdout, 'src/\nsrc/hello.txt\nsrc/noise\nsrc/text\n')

    const rejects = async (message: string, file: Uint8Array, reason: RegExp, setUp = '', code = extract) =>
      assertRejected(t, await follow(t, code, { 'src.tar.xz': file }, setUp), reason, message)
    // This puts the check beyond all that a stream decodes ahead of its reader.
    const padded = Buffer.concat([archive, Buffer.alloc(2 << 20)])
    await Promise.all([
      rejects('a bad check', withBadCheck(archive), /fails its CRC64 check/),
      rejects('a bad check, long after the archive', withBadCheck(padded), /fails its CRC64 check/),
      rejects('a flipped bit', flipped(packed, packed.length - 20_000), /damaged|CRC64/),
      rejects('a cut file', packed.subarray(0, 300_000), /input ends/),
      rejects('a cut tar', xz(archive.subarray(0, 100_000), '-0'), /Truncated|Unexpected end/),
      rejects('a damaged header', xz(flipped(archive, 520), '-0'), /checksum|Invalid tar header/),
      rejects('an abort', packed, /Stopped by the caller/, '', abortable(extract)),
    ])
    if (!writesFiles) return

    const from = (line: string, flags?: string) => xz(tarOf(t, line, flags), '-0')
    await Promise.all([
      rejects('a failed write', from('truncate -s 3M big'), /EFBIG/, 'ulimit -f 1000'),
      rejects(
        'a short last write',
        from(`truncate -s ${LIMIT + 1} big`),
        /EFBIG|cut short/,
        'ulimit -f 1000',
      ),
      rejects("a full directory in a file's place", packed, /ENOTEMPTY|EISDIR/, 'mkdir -p out/src/text/full'),
      rejects('a link to a link', from('touch a; ln -s a b; ln -s b c'), /symbolic link|symlink/),
      rejects('a sparse file', from('truncate -s 1M holes; touch last', '-S'), /cannot extract|unsupported/),
    ])
  })

  t.test(`creating with ${name}`, options, async (t) => {
    const files = { 'src/hello.txt': 'Hello\n', 'src/noise': randomBytes(200_000) }
    const linked = 'mkdir src/0; touch src/0/{1..15}; for copy in {1..19}; do cp -al src/0 src/$copy; done'
    const { folder, status, stderr } = await follow(t, create, files, linked)
    t.same({ status, stderr }, { status: 0, stderr: '' })
    const tar = (...args: string[]) =>
      run('tar', ['-Jf', 'new.tar.xz', ...args], undefined, folder).toString()
    t.equal(tar('-xO', 'src/hello.txt'), 'Hello\n')
    if (writesFiles) t.equal(tar('-t').match(/^src\/\d+\/\d+$/gm)?.length, 300, 'all the hard links')

    // The recipe for tar-stream packs a text of its own, which is too short to fail midway.
    const code = writesFiles ? create : create.replace("'Hello\\n'", "readFileSync('src/noise')")
    const rejects = async (message: string, reason: RegExp, setUp: string, recipe = code) =>
      assertRejected(
        t,
        await follow(t, `import { readFileSync } from 'node:fs'\n${recipe}`, files, setUp),
        reason,
        message,
      )
    await Promise.all([
      rejects('a failed write', /EFBIG/, 'ulimit -f 100'),
      rejects('a short last write', /EFBIG/, 'truncate -s 2K src/noise; ulimit -f 1'),
      rejects("a directory in the archive's place", /EISDIR/, 'mkdir new.tar.xz'),
      rejects('an abort', /Stopped by the caller/, '', abortable(code)),
      writesFiles && rejects('a missing source', /ENOENT/, 'rm -r src'),
    ])
  })
}

t.test('examples/tar.js', tools, async (t) => {
  const folder = t.testdir({
    'big.tar.xz': xz(tarOf(t, 'truncate -s 3M big'), '-0'),
    'cut.tar.xz': xz(tarOf(t, 'seq 100000 > numbers'), '-0').subarray(0, -100),
    'bad.tar.xz': withBadCheck(tarOf(t, 'touch empty')),
    src: { noise: randomBytes(200_000) },
    taken: { big: { full: {} } },
  })
  const before = fs.readdirSync(folder)
  const example = (args: string, setUp = '') =>
    runIn(
      folder,
      'bash',
      '-ec',
      `${setUp}\n"$0" "$1" ${args}`,
      process.execPath,
      join(root, 'examples/tar.js'),
    )
  const failed = (stderr: RegExp) => ({ status: 1, stdout: /^$/, stderr })
  t.match(await example('extract big.tar.xz one', 'ulimit -f 1000'), failed(/EFBIG/))
  t.match(await example('extract big.tar.xz taken'), failed(/ENOTEMPTY|EEXIST|EISDIR/))
  t.match(await example('extract bad.tar.xz two'), failed(/fails its CRC64 check/))
  t.match(await example('extract cut.tar.xz three'), failed(/input ends/))
  t.match(await example('create new.tar.xz src', 'ulimit -f 100'), failed(/EFBIG/))
  t.match(await example('list bad.tar.xz'), { status: 1, stderr: /fails its CRC64 check/ })
  t.match(await example('list big.tar.xz > /dev/full'), failed(/ENOSPC/))
  // The archive is a pipe that stays open, so the call is under way when the signal comes.
  const interrupt = 'extract pipe four & exec 3> pipe; head -c 999 cut.tar.xz >&3; kill -INT $!; wait $!'
  t.match(await example(interrupt, 'mkfifo pipe'), failed(/Interrupted/))
  t.same(fs.readdirSync(folder).sort(), [...before, 'pipe'].sort(), 'nothing is left behind')
  t.match(await example('list big.tar.xz'), { status: 0, stdout: 'file\t3145728\t"big"\n' })
})

t.test('examples/remote-tar-member.js', tools, async (t) => {
  const folder = t.testdir()
  const archive = tarOf(t, `truncate -s ${LIMIT + 1} first; truncate -s 3M second`)
  async function fetchFirst(file: Uint8Array, line = '"$@" > out') {
    const { url } = await serveRanges(t, file)
    const command = [process.execPath, join(root, 'examples/remote-tar-member.js'), url.href, 'first']
    return runIn(folder, 'bash', '-ec', line, 'bash', ...command)
  }
  const packed = xz(archive, '-0')
  t.match(await fetchFirst(packed), { status: 0 })
  t.ok(sameBytes(fs.readFileSync(join(folder, 'out')), Buffer.alloc(LIMIT + 1)))

  const failed = (stderr: RegExp) => ({ status: 1, stderr })
  t.match(await fetchFirst(packed, 'ulimit -f 1000; "$@" > out'), failed(/EFBIG/), 'a short last write')
  t.match(await fetchFirst(withBadCheck(archive)), failed(/fails its CRC64 check/), 'early in a bad block')
  t.match(await fetchFirst(xz(archive.subarray(0, 100_000), '-0')), failed(/ends inside first/), 'a cut tar')
})
