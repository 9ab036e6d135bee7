// Measures filters: 'auto' and the cost of the x86 filter, at preset 6, on the built package.
//
//   npm run build && node --import=tsx bench/filters.ts [--search] [--decode] [--rounds N] FILE...
//
// --search also looks for the best manual chain, which takes about twenty runs for each file.
import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import { parseArgs } from 'node:util'
import { LZMA_FINISH, XzDecoder, XzEncoder } from 'xz-streams/core'
import { median } from './rounds.js'

const PREFILTERS = [
  '',
  'x86',
  'arm64',
  'armthumb',
  'arm',
  'powerpc',
  'sparc',
  ...[1, 2, 3, 4].map((dist) => `delta:dist=${dist}`),
]
const PROPERTIES = [
  'lc=3',
  'pb=0',
  'lc=4',
  'lc=4,pb=0',
  'lp=1',
  'lp=1,pb=1',
  'lc=2,lp=2',
  'lc=1,lp=2',
  'lc=0,lp=2',
  'lc=1,lp=3,pb=3',
]

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    search: { type: 'boolean' },
    decode: { type: 'boolean' },
    rounds: { type: 'string', default: '1' },
  },
})

/** Codes `input` into 64 KiB pieces. The time is the processor's, which other load disturbs less. */
function code(coder: XzEncoder | XzDecoder, input: Uint8Array, keep = false) {
  const output = new Uint8Array(64 << 10)
  const pieces: Uint8Array[] = []
  const start = process.cpuUsage()
  for (let at = 0, done = false; !done;) {
    const result = coder.code(input.subarray(at), output, LZMA_FINISH)
    if (keep) pieces.push(output.slice(0, result.written))
    at += result.read
    done = result.done
  }
  const { user, system } = process.cpuUsage(start)
  return { time: user + system, output: Buffer.concat(pieces) }
}

const compress = (data: Uint8Array, filters: string) => code(new XzEncoder({ filters }), data, true)
const percent = (ratio: number) => `${ratio < 1 ? '' : '+'}${(100 * ratio - 100).toFixed(1)} %`

/** Runs two jobs in turns, and takes the median of the ratios. */
function timeRatio(job: () => { time: number }, baseline: () => { time: number }, rounds: number) {
  return median(Array.from({ length: rounds }, () => job().time / baseline().time))
}

function smallest(data: Uint8Array, chains: string[]) {
  const sizes = chains.map((chain) => compress(data, chain).output.length)
  const size = Math.min(...sizes)
  return { size, chain: chains[sizes.indexOf(size)] }
}

for (const path of positionals) {
  const data = readFileSync(path)
  const rounds = Number(values.rounds)
  const report = [basename(path)]
  if (values.decode) {
    const [filtered, plain] = ['x86 lzma2', 'lzma2'].map((filters) => compress(data, filters).output)
    const decoding = (file: Uint8Array) => () => code(new XzDecoder(), file)
    report.push(
      `decoding with x86 against without: time ${percent(timeRatio(decoding(filtered), decoding(plain), 10 * rounds))}`,
    )
  } else {
    const last: Record<string, Buffer> = {}
    const compressing = (filters: string) => () => {
      const result = compress(data, filters)
      last[filters] = result.output
      return result
    }
    const time = timeRatio(compressing('auto'), compressing('lzma2'), rounds)
    if (!code(new XzDecoder(), last.auto, true).output.equals(data))
      throw new Error(`${path} does not round-trip`)
    report.push(
      `auto ${last.auto.length} bytes`,
      `against no filter: size ${percent(last.auto.length / last.lzma2.length)}, time ${percent(time)}`,
    )
    if (values.search) {
      const { chain: filtered } = smallest(
        data,
        PREFILTERS.map((prefilter) => `${prefilter} lzma2`.trim()),
      )
      const { size, chain } = smallest(
        data,
        PROPERTIES.map((properties) => `${filtered}:${properties}`),
      )
      report.push(`against '${chain}': size ${percent(last.auto.length / size)}`)
    }
  }
  console.log(report.join('; '))
}
