// npx tsx bench/search/run.ts [--seeds 0-99] [--presets 0,6,9e] [--length BYTES] [--all] [FILE...]
// Looks for data on which we are much larger or slower than xz 5.8, or on which a cut is costly.
// It fails if a size is above the limit. With files, it measures those in place of seeded data, and does not cut them.
import { spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { basename } from 'node:path'
import { parseArgs } from 'node:util'
import { compressSync } from 'xz-streams'
import { useXz58 } from '../set-up.js'
import { Random } from '../varied/random.js'
import { recipeOf } from './recipes.js'

const SIZE_LIMIT = 1.15
/** On seeded data, a difference of at most this share of the input does not count. */
const NEGLIGIBLE = 0.002
/** Lengths are spread evenly over the four doublings from here. */
const SHORTEST = 256 << 10
/** An input of this length is cut once, and has some data after the cut. */
const LONG_ENOUGH_TO_CUT = 5 << 19
/** GNU time counts in hundredths. */
const LEAST_SECONDS = 0.05

interface Sample {
  name: string
  description: string
  bytes: Buffer
}

interface Packed {
  size: number
  /** Of processor time. */
  seconds: number
}

/** Ratios for one sample at one preset. `size` and `time` are against xz, and `cut` is against our own uncut block. */
interface Finding {
  name: string
  size: number
  time: number
  cut: number
  /** The kinds of ratio that rest on too small a difference, or on none. */
  negligible: Set<Ratio>
}

type Ratio = 'size' | 'time' | 'cut'

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    seeds: { type: 'string', default: '0-99' },
    presets: { type: 'string', default: '0,1,2,3,4,5,6,7,8,9' },
    length: { type: 'string' },
    all: { type: 'boolean' },
  },
})

function* samples(): Generator<Sample> {
  for (const path of files) yield { name: basename(path), description: '', bytes: readFileSync(path) }
  if (files.length > 0) return
  const [first, last = first] = values.seeds.split('-').map(Number)
  for (let seed = first; seed <= last; seed++) {
    const length = Number(
      values.length ?? Math.floor(SHORTEST * 16 ** new Random(`length ${seed}`).fraction()),
    )
    const recipe = recipeOf(seed)
    yield {
      name: `seed ${seed}`,
      description: `${length} bytes: ${recipe.description}`,
      bytes: recipe.make(length),
    }
  }
}

function runXz(args: string[], input: Uint8Array): { output: Buffer; seconds: number } {
  const { status, stdout, stderr, error } = spawnSync('time', ['-f%U %S', 'xz', '-c', '-T1', ...args], {
    input,
    maxBuffer: Infinity,
  })
  if (status !== 0) throw new Error(`xz failed: ${error ?? stderr}`)
  const [user, system] = String(stderr).split(' ').map(Number)
  return { output: stdout, seconds: user + system }
}

function pack({ name, bytes }: Sample, preset: string, blockSize?: number): Packed {
  const before = process.cpuUsage()
  const packed = compressSync(bytes, { preset: parseInt(preset), extreme: preset.endsWith('e'), blockSize })
  const { user, system } = process.cpuUsage(before)
  if (!runXz(['-d'], packed).output.equals(bytes))
    throw new Error(`Wrong bytes for ${name} at preset ${preset}`)
  return { size: packed.length, seconds: (user + system) / 1e6 }
}

function examine(sample: Sample, preset: string): Finding {
  const { name, bytes } = sample
  const xz = runXz([`-${preset}`], bytes)
  const whole = pack(sample, preset)
  // One thread makes the same cuts as several, and so the same bytes.
  const cut = files.length > 0 || bytes.length < LONG_ENOUGH_TO_CUT ? whole : pack(sample, preset, Infinity)
  const size = Math.max(whole.size, cut.size)
  const negligible = new Set<Ratio>()
  if (files.length === 0 && size - xz.output.length <= NEGLIGIBLE * bytes.length) negligible.add('size')
  if (cut.size - whole.size <= NEGLIGIBLE * bytes.length) negligible.add('cut')
  if (xz.seconds < LEAST_SECONDS) negligible.add('time')
  const time = whole.seconds / xz.seconds
  return { name, size: size / xz.output.length, time, cut: cut.size / whole.size, negligible }
}

const isCliff = ({ size, negligible }: Finding): boolean => size > SIZE_LIMIT && !negligible.has('size')

function median(findings: Finding[], ratio: Ratio): string {
  const sorted = findings.map((finding) => finding[ratio]).sort((a, b) => a - b)
  return ((sorted[sorted.length >> 1] + sorted[(sorted.length - 1) >> 1]) / 2).toFixed(3)
}

function worst(findings: Finding[], ratio: Ratio): string {
  const [top] = findings
    .filter(({ negligible }) => !negligible.has(ratio))
    .sort((a, b) => b[ratio] - a[ratio])
  return top ? `${top[ratio].toFixed(3)} (${top.name})` : 'negligible'
}

useXz58()
const findingsByPreset = new Map(values.presets.split(',').map((preset) => [preset, [] as Finding[]]))
// Compiling would count against the first sample.
for (const preset of findingsByPreset.keys())
  pack({ name: 'the warm-up', description: '', bytes: recipeOf(0).make(SHORTEST) }, preset)

for (const sample of samples()) {
  for (const [preset, findings] of findingsByPreset) {
    const finding = examine(sample, preset)
    findings.push(finding)
    if (!values.all && !isCliff(finding)) continue
    const ratios = `size ${finding.size.toFixed(4)}, time ${finding.time.toFixed(2)}, cut ${finding.cut.toFixed(4)}`
    console.log(
      `${isCliff(finding) ? 'CLIFF ' : ''}${sample.name}, preset ${preset}: ${ratios}. ${sample.description}`,
    )
  }
}

console.log(
  '\n| Preset | Inputs | Cliffs | Median size | Worst size | Median time | Worst time | Worst cut |',
)
console.log('| --- | --- | --- | --- | --- | --- | --- | --- |')
for (const [preset, findings] of findingsByPreset) {
  const cliffs = findings.filter(isCliff).length
  const sizes = [median(findings, 'size'), worst(findings, 'size')]
  const times = [median(findings, 'time'), worst(findings, 'time')]
  console.log(
    `| ${[preset, findings.length, cliffs, ...sizes, ...times, worst(findings, 'cut')].join(' | ')} |`,
  )
  if (cliffs > 0) process.exitCode = 1
}
