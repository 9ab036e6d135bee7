import t from 'tap'
import { XzDecoder, XzEncoder } from '../../lib/core.js'

const refusal = (message: RegExp) => ({ name: 'XzError', code: 'LZMA_OPTIONS_ERROR', message })

t.test('an encoder refuses a bad option by name', async (t) => {
  const cases: [unknown, RegExp][] = [
    [null, /object/],
    [{ level: 6 }, /Unknown option level/],
    [{ preset: 10 }, /preset .*0 to 9; got 10/],
    [{ preset: '6' }, /preset .*got '6'/],
    [{ extreme: 1 }, /extreme/],
    [{ check: 'md5' }, /check .*'sha256'/],
    [{ blockSize: 0 }, /blockSize/],
    [{ size: 1.5 }, /size/],
    [{ size: 1n }, /size .*1n/],
    [{ memlimit: -1 }, /memlimit/],
    [{ cache: true }, /cache/],
    [{ format: 'lzip' }, /format/],
    [{ format: 'lzma', check: 'crc32' }, /check/],
    [{ format: 'zip', blockSize: 9 }, /blockSize/],
    [{ format: 'raw', filters: 'auto' }, /filters/],
    [{ format: 'lzma', endMarker: false }, /endMarker/],
    [{ endMarker: true }, /endMarker/],
    [{ format: 'lzma', filters: 'x86 lzma1' }, /filters/],
    [{ format: 'zip', filters: 'lzma2' }, /filters/],
    [{ filters: 'lzma1' }, /filters .*lzma2/],
    [{ filters: [] }, /filters .*1 to 4/],
    [{ filters: { id: 'lzma2' } }, /filters .*array/],
    [{ filters: ['lzma2'] }, /filters/],
    [{ filters: 'x86 x86 x86 x86 lzma2' }, /filters .*1 to 4/],
    [{ filters: 'x86' }, /last.*x86/],
    [{ filters: 'lzma2 lzma2' }, /last/],
    [{ filters: 'mips lzma2' }, /'mips'/],
    [{ filters: 'arm:start=2 lzma2' }, /startOffset of arm .*multiple of 4/],
    [{ filters: 'delta:dist=257 lzma2' }, /dist of delta .*1 to 256/],
    [{ filters: 'lzma2:dict=4095' }, /dictSize/],
    [{ filters: 'lzma2:dict=1537MiB' }, /dictSize/],
    [{ filters: 'lzma2:dict=big' }, /dictSize .*'big'/],
    [{ filters: 'lzma2:lp=2' }, /lc and lp/],
    [{ filters: 'lzma2:nice=274' }, /niceLen/],
    [{ filters: 'lzma2:mf=bt5' }, /mf/],
    [{ filters: 'lzma2:preset=6x' }, /preset/],
    [{ filters: 'lzma2:fb=9' }, /Unknown option fb of lzma2/],
    [{ filters: [{ id: 'lzma2', dist: 1 }] }, /Unknown option dist of lzma2/],
    [{ filters: [{ id: 'lzma2', presetDict: 'a' }] }, /presetDict .*raw/],
    [{ format: 'raw', filters: [{ id: 'lzma2', presetDict: 5 }] }, /presetDict/],
  ]
  for (const [options, message] of cases)
    t.throws(() => new XzEncoder(options as never), refusal(message), `${message}`)
  t.doesNotThrow(() => new XzEncoder({ preset: undefined, filters: 'lzma2:dict=1536MiB' }))
})

t.test('a decoder refuses a bad option by name', async (t) => {
  const cases: [unknown, RegExp][] = [
    [{ preset: 6 }, /Unknown option preset/],
    [{ memlimit: NaN }, /memlimit/],
    [{ maxOutputLength: -1 }, /maxOutputLength/],
    [{ concatenated: 'no' }, /concatenated/],
    [{ trailingData: 'keep' }, /trailingData/],
    [{ onUnsupportedCheck: true }, /onUnsupportedCheck must be a function/],
    [{ ignoreCheck: () => true }, /ignoreCheck .*function/],
    [{ format: 'raw' }, /filters/],
    [{ filters: 'lzma2' }, /filters/],
    [{ size: 5 }, /size/],
    [{ format: 'raw', filters: 'lzma2:lc=4,lp=1' }, /lc and lp/],
  ]
  for (const [options, message] of cases)
    t.throws(() => new XzDecoder(options as never), refusal(message), `${message}`)
  t.throws(() => (new XzDecoder().memlimit = -1), refusal(/memlimit/))
})
