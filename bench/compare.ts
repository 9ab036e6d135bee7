import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { isPeer } from './contenders.js'
import type { Input, Job } from './jobs.js'

/** One contender's best at one job, by input. */
export interface Result {
  contender: string
  seconds: number[]
  sizes: number[]
  peakBytes: number
}

const MEASURE = fileURLToPath(new URL('measure.js', import.meta.url))

export const sum = (numbers: number[]): number => numbers.reduce((a: number, b: number): number => a + b, 0)

/** A peer this slow cannot be the fastest, even if the machine ran at half speed for it, so it is not run again. */
function isFarBehind(contender: string, results: Map<string, Result>): boolean {
  const seconds = sum(results.get(contender)?.seconds ?? [Infinity])
  return isPeer(contender) && seconds > Math.max(1, 2.5 * bestPeerSeconds([...results.values()]))
}

/** Contenders take turns, so that noise hits all alike. `node` is the program that runs them. */
export function compare(job: Job, files: Input[], contenders: string[], node: string): Result[] {
  const results = new Map<string, Result>()
  for (let round = 0; round < job.rounds; round++) {
    for (const contender of contenders) {
      if (round > 0 && isFarBehind(contender, results)) continue
      const task = JSON.stringify({ ...job, contender, files })
      const { status, stdout, stderr } = spawnSync(node, [MEASURE, task], { encoding: 'utf8' })
      if (status !== 0) {
        const cause = /^.*Error.*$/m.exec(stderr)?.[0] ?? stderr
        if (!isPeer(contender)) throw new Error(`${contender} failed: ${stderr}`)
        console.log(`${contender} failed at "${job.title}": ${cause}\n`)
        continue
      }
      const sample: Omit<Result, 'contender'> | null = JSON.parse(stdout)
      if (!sample) continue
      const earlier = results.get(contender)?.seconds ?? sample.seconds
      const seconds = sample.seconds.map((time: number, index: number): number =>
        Math.min(time, earlier[index]),
      )
      results.set(contender, { ...sample, contender, seconds })
    }
  }
  // The tool's memory is in another process, and GNU time is the one that can see it.
  const tool = results.get('xz')
  if (tool) {
    const [flag, input] =
      job.preset === undefined
        ? ['-d', files[0].packed!]
        : [`-${job.preset}${job.extreme ? 'e' : ''}`, files[0].plain]
    const { stderr } = spawnSync('time', ['-f%M', 'xz', '-c', '-T1', flag, input], {
      stdio: ['ignore', 'ignore', 'pipe'],
    })
    tool.peakBytes = stderr && !job.streamLength ? Number(String(stderr)) * 1024 : NaN
  }
  return [...results.values()]
}

/** The time of the fastest npm peer; infinite if none took part. */
export function bestPeerSeconds(results: Result[]): number {
  const peers = results.filter(({ contender }: Result): boolean => isPeer(contender))
  return Math.min(...peers.map(({ seconds }: Result): number => sum(seconds)))
}

/** Prints the results as a Markdown table, and under it how we stand against the job's targets. */
export function report(job: Job, results: Result[]): void {
  const tool = results.find(({ contender }: Result): boolean => contender === 'xz')
  const toolSizes = job.preset === undefined ? undefined : tool?.sizes
  const figure = (value: number, digits: number): string =>
    Number.isFinite(value) ? value.toFixed(digits) : ''
  const standing = ({ seconds, sizes }: Result): Required<Job['target']> => ({
    speed: bestPeerSeconds(results) / sum(seconds),
    size: toolSizes ? sum(sizes) / sum(toolSizes) : NaN,
    fileSize: toolSizes
      ? Math.max(...sizes.map((size: number, index: number): number => size / toolSizes[index]))
      : NaN,
  })

  console.log(
    `| ${job.title} | seconds | speed against best peer | size against xz | on the worst file | peak MiB |`,
  )
  console.log('| --- | --- | --- | --- | --- | --- |')
  for (const result of results) {
    const { speed, size, fileSize } = standing(result)
    const cells = [
      figure(sum(result.seconds), 3),
      figure(speed, 2),
      figure(size, 4),
      figure(fileSize, 4),
      figure(result.peakBytes / 2 ** 20, 0),
    ]
    console.log(`| ${result.contender} | ${cells.join(' | ')} |`)
  }
  console.log()

  const ours = results.find(({ contender }: Result): boolean => contender === 'xz-streams')
  for (const [name, target] of Object.entries(ours ? job.target : {})) {
    const value = standing(ours!)[name as keyof Job['target']]
    if (!Number.isFinite(value)) continue
    const isMet = name === 'speed' ? value >= target : value <= target
    console.log(`Target for ${name}, ${target}: ${isMet ? 'met' : 'MISSED'}\n`)
  }
}
