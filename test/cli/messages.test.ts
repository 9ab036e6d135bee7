import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { allFlags } from '../../lib/cli/flags/flags.js'
import { textBytes } from '../helpers/data.js'
import { root } from '../helpers/shared.js'
import { command, shellWith, waitFor } from '../helpers/shell.js'
import { needs } from '../helpers/tools.js'

t.test('what the command prints', needs('bash', 'script'), async (t) => {
  const shell = shellWith(t, command, { text: textBytes(20_000) })
  t.jobs = 2

  t.test('an error names the file and the cause', async (t) => {
    const { stderr } = await shell('cp text a.xz; xz -d missing.xz a.xz; xz -c text >/dev/full')
    t.same(stderr.split('\n'), [
      'xz-streams: missing.xz: No such file or directory',
      'xz-streams: a.xz: The input is not in .xz, .lzma or .lz format: it looks like plain text',
      'xz-streams: (stdout): No space left on device',
      '',
    ])
  })

  t.test("advice names flags, not the library's options", async (t) => {
    const { stderr } = await shell(
      String.raw`xz -Flzma text; { printf ']\0\4\0\0'; tail -c +6 text.lzma; } | xz -t; ` +
        '{ head -c 5 text.lzma; tail -c +14 text.lzma; } | xz -t',
    )
    t.match(
      stderr,
      /1024 bytes; --format=lzma reads it\n.*no size field.* --format=raw with --filters='lzma1:/,
    )
  })

  t.test('called bare on a terminal, it points to the help', async (t) => {
    t.match((await shell('script -qec xz /dev/null')).stdout.toString(), /terminal; try --help/)
  })

  t.test('an argument that is not UTF-8 is explained', async (t) => {
    const { status, stderr } = await shell(
      String.raw`mv text $'\xff'; xz $'\xff'; s=$?; rm $'\xff' && exit $s`,
    )
    t.equal(status, 1)
    t.match(stderr, /not UTF-8 .* --files0/)
  })

  t.test('a name of megabytes in a list is refused', async (t) => {
    const { status, stderr } = await shell('{ seq 500000 || true; } | xz --files0')
    t.same([status, stderr], [1, 'xz-streams: (stdin): A name in the list is too long\n'])
  })

  t.test('control characters in names are masked', async (t) => {
    const { stdout, stderr } = await shell(
      String.raw`n=$'a\e[2J\n\t\xc2\x9b\xe2\x80\xaeb'; mv text "$n"; xz -v "$n" "$n"; xz --robot -l a*`,
    )
    t.match(stderr, /^a\?\[2J\?{4}b: \d+ B \/ 19\.5 KiB = 0\.\d{3}.*\nxz-streams: a\?\[2J\?{4}b: No such/)
    t.match(stdout.toString(), /^name\ta\?\[2J\?{4}b\.xz\n/)
  })

  t.test('-v on a terminal redraws one line, in one unit', async (t) => {
    const { read } = await shell(
      `truncate -s 100G huge; script -qfc 'echo $$ >pid; exec xz -0v huge' screen >/dev/null & ` +
        `${waitFor('[ "$(grep -so " = [^=]* left" screen | wc -l)" -ge 2 ]')}; kill $(cat pid); wait`,
    )
    const line = String.raw`\r  \d+\.\d %, [\d.]+ MiB / [\d.]+ MiB = [\d.]+, [\d.]+ MiB/s, \d+:\d\d, [\d:]+ left *`
    t.match(read('screen').toString(), new RegExp(`huge\r\n[^\n]*${line}${line}`))
  })

  t.test('SIGUSR1 prints the progress', async (t) => {
    const { read } = await shell(
      `truncate -s 100G huge; xz -0 huge 2>log & ${waitFor('[ -s huge.xz ]')}; ` +
        `kill -USR1 $!; ${waitFor('[ -s log ]')}; kill $!; wait`,
    )
    t.match(read('log').toString(), /^huge: \d+\.\d %, /)
  })

  t.test('the version is that of the package', async (t) => {
    const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
    t.equal((await shell('xz -V')).stdout.toString(), `xz-streams ${version}\n`)
    t.match((await shell('xz --robot -V')).stdout.toString(), `\nXZ_STREAMS_VERSION=${version}\n`)
  })

  t.test('--filters-help lists the options and their ranges', async (t) => {
    t.match(
      (await shell('xz --filters-help')).stdout.toString(),
      /\ndelta +dist=1\.\.256\n[^]*\nriscv +start=/,
    )
  })

  t.test('the long help and the manual name every flag', async (t) => {
    const help = (await shell('xz -H')).stdout.toString()
    const manual = readFileSync(join(root, 'docs/command-line.md'), 'utf8')
    const named = allFlags().filter(({ names }) => !/^\d$|^filters[2-8]$/.test(names[0]))
    for (const text of [help, manual]) {
      const words = new Set(text.match(/(?<=--)[\w-]+/g))
      t.same(
        named.filter(({ names }) => !names.some((name) => words.has(name))),
        [],
      )
    }
  })
})
