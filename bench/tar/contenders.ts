// The contenders of the tar jobs, and one timed run of each.
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { findNode, versionOf } from '../set-up.js'
import { AS_A_USER } from './trees.js'

export type TarJob = 'extract' | 'create'

export interface Usage {
  /** From the start of the process to its end. */
  seconds: number
  /** Of the whole process. GNU tar has two, and the larger counts. */
  peakBytes: number
  /** NaN without an event loop. */
  stallMs: number
}

export interface Contender {
  title: string
  run(job: TarJob, from: string, to: string): Usage
}

export const OURS = 'xz-streams'
export const GNU_TAR = 'gnu-tar'
const TITLES: Record<string, string> = {
  [OURS]: '**xz-streams**',
  [GNU_TAR]: 'GNU tar with `xz` 5.8',
  tar7: '`tar` 7 with `sync`',
  tar8: '`tar` 8',
  'modern-tar': '`modern-tar`',
}
export const tarContenders = Object.keys(TITLES)
export const tarPeers = tarContenders.filter((name) => name !== OURS && name !== GNU_TAR)

const RUNNER = fileURLToPath(new URL('library-run.js', import.meta.url))
/** In seconds. `tar` 7 can wait for ever on hard links. */
const TIME_LIMIT = 600

/** Under GNU time, which sees the memory of other processes. */
function measure(command: string[]): Usage {
  // With extra certificates, Node parses them all at its start, which can take longer than the start itself.
  const settings = ['TAR_OPTIONS', 'XZ_DEFAULTS', 'XZ_OPT', 'NODE_OPTIONS', 'NODE_EXTRA_CA_CERTS']
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !settings.includes(name)))
  const args = ['-f%M', 'timeout', '--verbose', '--foreground', String(TIME_LIMIT), ...command]
  const start = performance.now()
  const { status, stdout, stderr, error } = spawnSync('time', args, { env, encoding: 'utf8' })
  const seconds = (performance.now() - start) / 1000
  if (error) throw error
  const lines = stderr.trim().split('\n')
  if (status !== 0) throw new Error(lines.find((line) => /^\w*Error\b/.test(line)) ?? lines[0])
  return { seconds, peakBytes: Number(lines.at(-1)) * 1024, stallMs: parseFloat(stdout) }
}

function runGnuTar(job: TarJob, from: string, to: string): Usage {
  const args = job === 'extract' ? ['-xJf', from, '-C', to, ...AS_A_USER] : ['-cJf', to, '-C', from, '.']
  return measure(['tar', ...args])
}

export function contender(name: string, node: string): Contender {
  if (name === GNU_TAR) return { title: TITLES[name], run: runGnuTar }
  const needsNewerNode = name === 'tar8' && parseInt(versionOf(node).slice(1)) < 22
  return {
    title: TITLES[name] + (needsNewerNode ? ', on Node 22' : ''),
    run: (job, from, to) => measure([needsNewerNode ? findNode('22') : node, RUNNER, name, job, from, to]),
  }
}
