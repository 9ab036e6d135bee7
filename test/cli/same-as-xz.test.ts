import { lstatSync, readlinkSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import t from 'tap'
import { sha256, textBytes } from '../helpers/data.js'
import { command, OLD_TIME, shellWith } from '../helpers/shell.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs, run, tryRun, which, xz } from '../helpers/tools.js'
import { lines } from './lines.js'

// Hundreds of processes start, which takes long on a busy machine.
t.setTimeout(600_000)

type Result = Awaited<ReturnType<ReturnType<typeof shellWith>>>

function sampleFiles() {
  const text = textBytes(20_000)
  const other = 'Another file.\n'
  const one = xz(text)
  const flipped = (offset: number) => one.map((byte, at) => (at === offset ? ~byte : byte))
  const indexSize = (one.readUInt32LE(one.length - 8) + 1) * 4
  const inBlocks = xz(text, '-T2', '--block-size=8k', '-Csha256')
  return {
    text,
    other,
    'one.xz': one,
    'two.xz': Buffer.concat([
      inBlocks,
      Buffer.alloc(8),
      xz(other, '-Cnone', '--arm64', '--delta', '--lzma2'),
    ]),
    // Its zeros start at no round offset, and it ends in some.
    'sparse.xz': xz(Buffer.concat([text, Buffer.alloc(50_000), text, Buffer.alloc(1_200_000)]), '-0'),
    'old.lzma': xz(text, '-Flzma'),
    'member.lz': run('lzip', [], text),
    'cut.xz': one.subarray(0, 3000),
    'damaged.xz': flipped(3000),
    'wrong-check.xz': flipped(one.length - 12 - indexSize - 1),
    'unknown-check.xz': withCheckId(one, 5),
  }
}

function withCheckId(original: Buffer, id: number) {
  const file = Buffer.from(original)
  const footer = file.subarray(-12)
  file[7] = footer[9] = id
  file.writeUInt32LE(crc32(file.subarray(6, 8)), 8)
  footer.writeUInt32LE(crc32(footer.subarray(4, 10)))
  return file
}

const described = new Map<string, string>()

/** Compressed bytes differ between the programs, so their format, their check and their content stand for them. */
function describe(bytes: Buffer): string {
  const start = bytes.toString('latin1', 0, 8)
  const kind = start.startsWith('\xfd7zXZ') ? `xz, check ${bytes[7]}` : start.startsWith(']\0\0') && 'lzma'
  if (!kind) return bytes.length < 5000 ? bytes.toString() : sha256(bytes)
  const hash = sha256(bytes)
  if (!described.has(hash)) {
    const { status, stdout } = tryRun('xz', ['-dc'], bytes)
    described.set(hash, `${kind}, status ${status}: ${describe(stdout)}`)
  }
  return described.get(hash)!
}

function outcome({ cwd, status, stdout, stderr, names, read }: Result) {
  const files = names.map((name) => {
    const stats = lstatSync(join(cwd, name))
    const content = stats.isFile()
      ? describe(read(name))
      : stats.isSymbolicLink() && readlinkSync(join(cwd, name))
    const time = stats.mtimeMs <= OLD_TIME * 1000 ? stats.mtimeMs : 'new'
    return { name, mode: stats.mode.toString(8), owner: [stats.uid, stats.gid], time, content }
  })
  return { status, stdout: describe(stdout), saysSomething: stderr !== '', files }
}

t.test(
  'each line does the same with xz 5.8 and with xz-streams',
  { ...needsNewXz(), ...needs('lzip', 'bash', 'tar', 'script') },
  async (t) => {
    useNewXz(t)
    const files = sampleFiles()
    const [withXz, withOurs] = [shellWith(t, which('xz')!, files), shellWith(t, command, files)]
    t.jobs = 2
    for (const [topic, rows] of Object.entries(lines)) {
      t.test(topic, { buffered: true }, async (t) => {
        for (const [status, line, lineForXz = line] of rows) {
          const ours = await withOurs(line)
          t.strictSame(outcome(ours), outcome(await withXz(lineForXz)), line)
          t.equal(ours.status, status, 'the status is the one listed')
          t.match(ours.stderr, /^((xz-streams|text): .*\n)*$/, 'each message is one line')
        }
      })
    }
  },
)
