import t from 'tap'
import {
  decodeFilterProperties,
  encodeFilterProperties,
  type Filter,
  formatFilters,
  listFilters,
  parseFilters,
  XzEncoder,
} from '../../lib/core.js'
import { needs, run } from '../helpers/tools.js'

const REFUSED = { code: 'LZMA_OPTIONS_ERROR' }

t.test('filter strings', async (t) => {
  const chain: Filter[] = [{ id: 'x86' }, { id: 'lzma2', preset: 6, dictSize: 1 << 20 }]
  for (const text of [
    'x86 lzma2:preset=6,dict=1MiB',
    ' --x86 --lzma2=preset=6,,dict=1024k ',
    'x86--lzma2:lc=0,preset=6,dict=1048576',
  ]) {
    t.strictSame(parseFilters(text), chain, text)
  }
  t.strictSame(parseFilters('-9e'), [{ id: 'lzma2', preset: 9, extreme: true }])
  t.equal(formatFilters(chain), 'x86 lzma2:preset=6,dict=1MiB')
  const full =
    'arm64:start=4096 delta:dist=3 lzma1:preset=1e,dict=5000,lc=1,lp=2,pb=3,mode=fast,nice=9,mf=hc3,depth=7'
  t.equal(formatFilters(parseFilters(full)), full)
  for (const bad of ['', 'lzma2:dict', 'lzma2:dict=1TiB', 'lzma2:dict=-1', 'lzma2 x86', '10', 7])
    t.throws(() => parseFilters(bad as string), REFUSED, `${bad}`)
  t.throws(() => formatFilters([{ id: 'lzma2', presetDict: 'a' }]), REFUSED)
})

t.test('listFilters gives the ranges that an encoder enforces', async (t) => {
  t.equal(listFilters().length, 11)
  for (const { id, options } of listFilters()) {
    for (const option of options) {
      if (option.type !== 'integer') continue
      const create = (value: number) => () => {
        const filter = { id, [option.name]: value }
        const filters = id.startsWith('lzma') ? [{ lc: 0, ...filter }] : [filter, { id: 'lzma2' as const }]
        return new XzEncoder({ format: 'raw', filters })
      }
      for (const value of [option.min, option.max - (option.max % (option.multipleOf ?? 1))])
        t.doesNotThrow(create(value))
      for (const value of [option.min - 1, option.max + 1])
        t.throws(create(value), { ...REFUSED, message: option.name })
    }
  }
})

t.test("properties are liblzma's", needs('python3'), async (t) => {
  const cases: [Filter, string][] = [
    [
      { id: 'lzma1', dictSize: 12345, lc: 1, lp: 2, pb: 3 },
      'FILTER_LZMA1, dict_size=12345, lc=1, lp=2, pb=3',
    ],
    [{ id: 'lzma2', dictSize: 3 << 20 }, 'FILTER_LZMA2, dict_size=3<<20'],
    [{ id: 'lzma2', dictSize: 0xffffffff }, 'FILTER_LZMA2, dict_size=0xffffffff'],
    [{ id: 'delta', dist: 256 }, 'FILTER_DELTA, dist=256'],
    [{ id: 'x86', startOffset: 0 }, 'FILTER_X86'],
    [{ id: 'arm', startOffset: 0x80000004 }, 'FILTER_ARM, start_offset=0x80000004'],
  ]
  const script = cases.map(([, spec]) => `print(lzma._encode_filter_properties(dict(id=lzma.${spec})).hex())`)
  const lines = run('python3', ['-c', ['import lzma', ...script].join('\n')])
    .toString()
    .split('\n')
  for (const [index, [filter]] of cases.entries()) {
    t.equal(Buffer.from(encodeFilterProperties(filter)).toString('hex'), lines[index])
    t.strictSame(decodeFilterProperties(filter.id, Buffer.from(lines[index], 'hex')), filter)
  }
})

t.test('properties round up, and bad ones are refused', async (t) => {
  t.same(decodeFilterProperties(0x21, encodeFilterProperties({ id: 'lzma2', dictSize: 4097 })), {
    id: 'lzma2',
    dictSize: 6144,
  })
  const cases = [
    ['lzma2', [41]],
    ['lzma2', []],
    ['lzma1', [225, 0, 0, 1, 0]],
    ['delta', [1, 2]],
    ['arm', [1, 0, 0, 0]],
    [99, []],
  ] as const
  for (const [id, bytes] of cases) t.throws(() => decodeFilterProperties(id, Uint8Array.from(bytes)), REFUSED)
})
