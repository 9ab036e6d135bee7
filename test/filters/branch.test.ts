import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import type { BranchFilterId } from '../../lib/core.js'
import { BYTEWISE, decode, randomCuts } from '../helpers/core.js'
import { sameBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const IDS: BranchFilterId[] = ['x86', 'powerpc', 'ia64', 'arm', 'armthumb', 'arm64', 'sparc', 'riscv']

for (const id of IDS) {
  t.test(`${id} agrees with xz`, id === 'riscv' ? needsNewXz() : needs('xz'), async (t) => {
    if (id === 'riscv') useNewXz(t)
    // The last offset makes the address wrap around.
    for (const [seed, startOffset] of [0, 0x12345670, 0xffff8000].entries()) {
      const data = branchyBytes(id, 100_003, seed)
      const theirs = xz(data, `--${id}=start=${startOffset}`, '--lzma2=preset=0')
      t.ok(sameBytes(decode(theirs, {}, randomCuts(seed)), data), `we read xz's, start ${startOffset}`)
      const filters = [{ id, startOffset }, { id: 'lzma2' as const }]
      t.ok(sameBytes(unxz(encode(data, { filters, preset: 0 }, randomCuts(seed))), data), 'xz reads ours')
      const raw = encode(data, { filters, preset: 0, format: 'raw' })
      t.notOk(
        sameBytes(decode(raw, { format: 'raw', filters: 'lzma2' }), data),
        'the filter changes the data',
      )
    }
  })
}

t.test('riscv agrees with 7-Zip', needs('7zz'), async (t) => {
  const data = branchyBytes('riscv', 200_003)
  const folder = t.testdir({ data })
  run('7zz', ['a', '-txz', '-mx1', '-mf=RISCV', 'theirs.xz', 'data'], undefined, folder)
  const theirs = readFileSync(join(folder, 'theirs.xz'))
  t.ok(theirs.subarray(12, 32).includes(Buffer.of(0x0b, 0, 0x21)), '7-Zip used the filter')
  t.ok(sameBytes(decode(theirs, {}, randomCuts(1)), data))
  for (const start of [0, 0x12345672, 0xffff8000]) {
    const ours = encode(data, { filters: `riscv:start=${start} lzma2:preset=0` }, randomCuts(2))
    t.ok(sameBytes(run('7zz', ['x', '-txz', '-si', '-so'], ours), data), `7-Zip reads ours, start ${start}`)
    t.ok(sameBytes(decode(ours), data))
  }
  const raw = encode(data, { filters: 'riscv lzma2:preset=0', format: 'raw' })
  t.notOk(sameBytes(decode(raw, { format: 'raw', filters: 'lzma2' }), data), 'the filter changes the data')
})

t.test('no filter depends on cuts, or loses the bytes it holds back at the end', async (t) => {
  for (const id of IDS) {
    const options = { filters: `${id} lzma2:preset=0` }
    const data = branchyBytes(id, 1500)
    t.ok(sameBytes(encode(data, options, BYTEWISE), encode(data, options)), `${id} encodes bytewise`)
    t.ok(sameBytes(decode(encode(data, options), {}, BYTEWISE), data), `${id} decodes bytewise`)
    const prefixes = Array.from({ length: 40 }, (_, length) => data.subarray(0, length))
    t.ok(
      prefixes.every((prefix) => sameBytes(decode(encode(prefix, options)), prefix)),
      `${id} at any length`,
    )
  }
})

t.test('dense E8 and E9 bytes, cut at every position', needs('xz'), async (t) => {
  const data = Buffer.concat([branchyBytes('x86', 200), Buffer.alloc(23, 0xe8), branchyBytes('x86', 100, 2)])
  const options = { filters: 'x86 lzma2:preset=0' }
  const whole = encode(data, options)
  t.ok(sameBytes(unxz(whole), data))
  const theirs = xz(data, '--x86', '--lzma2=preset=0')
  const cutAt = (at: number) => {
    const sizes = [at]
    return { input: () => sizes.pop() ?? 1000 }
  }
  const positions = Array.from(data, (_, index) => index + 1)
  t.same(
    positions.filter((at) => !sameBytes(encode(data, options, cutAt(at)), whole)),
    [],
  )
  t.same(
    positions.filter((at) => !sameBytes(decode(theirs, {}, cutAt(at)), data)),
    [],
  )
})
