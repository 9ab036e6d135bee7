// Writes fixtures/: small files that other programs compress from the tests' own data, and a list of them.
// It needs xz 5.8 (npm run toolbox), 7zz, lzip, pixz, python3, gcc and liblzma's headers.
//   npx tsx scripts/make-fixtures.ts
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { BranchFilterId, XzDecoderOptions } from '../lib/core.js'
import { randomBytes, textBytes } from '../test/helpers/data.js'
import { branchyBytes } from '../test/helpers/machine-code.js'
import { root } from '../test/helpers/shared.js'
import { toolbox } from '../test/helpers/toolbox.js'
import { run } from '../test/helpers/tools.js'

/** A line of fixtures/list.json. */
interface Fixture {
  /** The file in plain/ that it holds. */
  plain: string
  /** A shell command that reads that file and prints the fixture. */
  command: string
  /** What a decoder must be told, where the file does not tell. */
  options?: XzDecoderOptions
}

const BRANCH_FILTERS: BranchFilterId[] = [
  'x86',
  'arm',
  'armthumb',
  'arm64',
  'powerpc',
  'ia64',
  'sparc',
  'riscv',
]
const TEXT_LENGTH = 4000

const plainFiles: Record<string, Buffer> = {
  empty: Buffer.alloc(0),
  text: textBytes(TEXT_LENGTH),
  noise: randomBytes(500),
  ...Object.fromEntries(BRANCH_FILTERS.map((id): [string, Buffer] => [id, branchyBytes(id, 1000)])),
}

const ofText = (command: string, options?: XzDecoderOptions): Fixture => ({ plain: 'text', command, options })
const python = (args: string): string =>
  `python3 -c "import lzma, sys; sys.stdout.buffer.write(lzma.compress(sys.stdin.buffer.read(), ${args}))"`
const sevenZip = (flags: string): string => `7zz a -txz -si -so ${flags} -an`
/** Prints the compressed data of the first entry of a.zip, whose header is 30 bytes and two fields. */
const ZIP_PAYLOAD =
  "python3 -c \"import struct, sys; z = open('a.zip', 'rb').read(); size, _, name, extra = struct.unpack_from('<IIHH', z, 18); sys.stdout.buffer.write(z[30 + name + extra:][:size])\""

const fixtures: Record<string, Fixture> = {
  'xz/empty.xz': { plain: 'empty', command: 'xz -T1' },
  'xz/stored.xz': { plain: 'noise', command: 'xz -T1' },
  'xz/blocks.xz': ofText('xz -T1 --block-size=1500'),
  'xz/blocks-with-sizes.xz': ofText('xz -T2 --block-size=1500'),
  'xz/padded-streams.xz': ofText('head -c 1000 | xz -T1 && head -c 8 /dev/zero && xz -T1 -Csha256'),
  'xz/lc0-lp2-pb0.xz': ofText('xz -T1 --lzma2=lc=0,lp=2,pb=0,dict=4KiB'),
  'xz/filter-delta.xz': ofText('xz -T1 --filters="delta:dist=3 lzma2"'),
  'xz/filter-chain.xz': {
    plain: 'x86',
    command: 'xz -T1 --filters="x86:start=4096 delta:dist=256 arm lzma2"',
  },
  'xz/marker.lzma': ofText('xz -Flzma'),
  'xz/lzma2.raw': ofText('xz -Fraw --lzma2', { format: 'raw', filters: 'lzma2' }),
  'liblzma/text.microlzma': ofText('./liblzma micro-encode 9999'),
  '7-zip/text.xz': ofText(sevenZip('')),
  '7-zip/x86.xz': { plain: 'x86', command: sevenZip('-mf=BCJ') },
  '7-zip/delta.xz': ofText(sevenZip('-mf=Delta:2')),
  '7-zip/no-marker.zip-entry': ofText(`cat >a && 7zz a -mm=LZMA:eos=off a.zip a >&2 && ${ZIP_PAYLOAD}`, {
    format: 'zip',
    size: TEXT_LENGTH,
  }),
  'lzip/text.lz': ofText('lzip'),
  'lzip/empty.lz': { plain: 'empty', command: 'lzip' },
  'lzip/members.lz': ofText('head -c 1000 | lzip -0 && lzip -9'),
  'pixz/text.xz': ofText('pixz -t'),
  'python/text.xz': ofText(python('preset=9 | lzma.PRESET_EXTREME')),
  'python/text.lzma': ofText(python('lzma.FORMAT_ALONE, preset=0')),
  'python/lzma1.raw': ofText(python("lzma.FORMAT_RAW, filters=[{'id': lzma.FILTER_LZMA1, 'lc': 1}]"), {
    format: 'raw',
    filters: 'lzma1:lc=1',
  }),
  'python/marker.zip-entry': ofText(
    `python3 -c "import sys, zipfile as z; f = z.ZipFile('a.zip', 'w', z.ZIP_LZMA); f.writestr('a', sys.stdin.buffer.read()); f.close()" && ${ZIP_PAYLOAD}`,
    { format: 'zip' },
  ),
}
for (const check of ['none', 'crc32', 'crc64', 'sha256'])
  fixtures[`xz/check-${check}.xz`] = ofText(`xz -T1 -C${check}`)
for (const id of BRANCH_FILTERS) {
  fixtures[`xz/filter-${id}.xz`] = { plain: id, command: `xz -T1 --filters="${id} lzma2"` }
}

function write(name: string, contents: Buffer | string): void {
  const path = join(root, 'fixtures', name)
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, contents)
}

process.env.PATH = `${toolbox('.conda/xz/bin')}:${process.env.PATH}`
const scratch = mkdtempSync(join(tmpdir(), 'fixtures-'))
try {
  run('gcc', [join(root, 'test/programs/liblzma.c'), '-llzma', '-o', join(scratch, 'liblzma')])
  for (const [name, bytes] of Object.entries(plainFiles)) write(`plain/${name}`, bytes)
  for (const [name, { plain, command }] of Object.entries(fixtures)) {
    rmSync(join(scratch, 'a.zip'), { force: true })
    const input = join(root, 'fixtures/plain', plain)
    write(name, run('bash', ['-eo', 'pipefail', '-c', `{ ${command}; } <"$0"`, input], '', scratch))
  }
  write('list.json', `${JSON.stringify(fixtures, null, 2)}\n`)
} finally {
  rmSync(scratch, { recursive: true })
}
