import t from 'tap'
import { decode, randomCuts, tryDecode } from '../helpers/core.js'
import { sameBytes, textBytes } from '../helpers/data.js'
import { encode } from '../helpers/encode.js'
import { branchyBytes } from '../helpers/machine-code.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const data = Buffer.concat([branchyBytes('x86', 30_000), textBytes(30_000), branchyBytes('arm', 20_001)])
/** xz 5.4 takes each filter as a flag of its own. */
const asFlags = (filters: string) => filters.split(' ').map((filter) => `--${filter.replace(':', '=')}`)

t.test('chains agree with xz, in .xz and raw', needs('xz'), async (t) => {
  const chains = [
    ...[1, 2, 3, 4, 7, 255, 256].map((dist) => `delta:dist=${dist} lzma2:preset=0`),
    'x86 delta:dist=2 arm lzma2:preset=1',
    'delta delta:dist=9 x86:start=77 lzma2:preset=0',
    'x86 x86 x86 lzma2:preset=0',
  ]
  for (const [seed, filters] of chains.entries()) {
    const flags = asFlags(filters)
    t.ok(sameBytes(decode(xz(data, ...flags), {}, randomCuts(seed)), data), `we read ${filters}`)
    t.ok(sameBytes(unxz(encode(data, { filters }, randomCuts(seed))), data), `xz reads ${filters}`)
  }
  for (const filters of [
    'lzma2:preset=1',
    'lzma1:preset=1,lc=1,lp=2,pb=3',
    'x86 delta lzma1:preset=0',
    'arm lzma2',
  ]) {
    const flags = ['-Fraw', ...asFlags(filters)]
    const options = { format: 'raw', filters } as const
    t.ok(sameBytes(decode(xz(data, ...flags), options, randomCuts(1)), data), `we read raw ${filters}`)
    t.ok(sameBytes(unxz(encode(data, options, randomCuts(2)), ...flags), data), `xz reads raw ${filters}`)
  }
})

t.test('every LZMA option has an effect, and xz reads the result', needs('xz'), async (t) => {
  const text = textBytes(40_000)
  const variants =
    'dict=4KiB lc=0 lc=4 lc=0,lp=4 pb=0 pb=4 mode=fast nice=2 nice=8 depth=1 mf=hc3 mf=hc4 mf=bt2 mf=bt3 mf=ladder'
  const base = encode(text, { filters: 'lzma2:mf=bt4,depth=2' })
  for (const variant of variants.split(' ')) {
    const ours = encode(text, { filters: `lzma2:mf=bt4,depth=2,${variant}` })
    t.ok(sameBytes(unxz(ours), text), variant)
    t.notOk(sameBytes(ours, base), `${variant} changes the output`)
  }
})

t.test('block headers state the chain', needs('xz'), async (t) => {
  const file = encode(data, { filters: 'x86:start=5 delta:dist=3 lzma2:preset=0,dict=100000' })
  const listing = run('xz', ['--robot', '-lvv', 'a.xz'], undefined, t.testdir({ 'a.xz': file })).toString()
  t.match(listing, '--x86=start=5 --delta=dist=3 --lzma2=dict=128KiB')
})

t.test('damage under a prefilter comes after the output before it', async (t) => {
  const file = encode(data, { filters: 'delta lzma2:preset=0' })
  const [whole, inPieces] = [{}, randomCuts(1, 500)].map((cuts) =>
    tryDecode(file.subarray(0, -2000), {}, cuts),
  )
  t.equal(whole.error?.code, 'LZMA_BUF_ERROR')
  t.ok(whole.output.length > 70_000 && sameBytes(whole.output, data.subarray(0, whole.output.length)))
  t.ok(sameBytes(inPieces.output, whole.output))

  // The zero byte that ends the LZMA2 data becomes a chunk of no known kind.
  const raw = encode(data, { format: 'raw', filters: 'delta lzma2:preset=0' })
  raw[raw.length - 1] = 3
  const damaged = tryDecode(raw, { format: 'raw', filters: 'delta lzma2:preset=0' }, { output: 1000 })
  t.equal(damaged.error?.code, 'LZMA_DATA_ERROR')
  t.ok(sameBytes(damaged.output, data))
})
