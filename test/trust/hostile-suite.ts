import { spawnSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Test } from 'tap'
import { root } from '../helpers/shared.js'
import { scratchFolder } from '../helpers/shell.js'
import { HOSTILE_FILES } from './hostile-files.js'

const HEAP_MIB = 48

/** Decodes a file of `count` parts in a process whose heap and processor time are capped, and returns the costs. */
export function decodeUnderCaps(t: Test, name: string, count: number, ways: string[], threads = 1) {
  const path = join(scratchFolder(t), 'hostile')
  const { file, outputLength } = HOSTILE_FILES[name](count)
  writeFileSync(path, file)
  const seconds = 20 + Math.ceil((count * ways.length) / 2000)
  const program = [`--max-old-space-size=${HEAP_MIB}`, join(root, 'test/trust/decode-hostile.js')]
  const args = [
    '-c',
    `ulimit -t ${seconds}; exec "$@"`,
    'sh',
    process.execPath,
    ...program,
    path,
    `${threads}`,
  ]
  const { status, signal, stdout, stderr } = spawnSync('sh', [...args, ...ways], { encoding: 'utf8' })
  if (status !== 0) throw new Error(`${name}: ended by ${signal ?? status}: ${stderr}`)
  const costs = JSON.parse(stdout)
  for (const way of ways) {
    const { cpuMs, stallMs, grownMib } = costs[way]
    t.equal(costs[way].outputLength, outputLength, `${way}: the output`)
    // Both bounds leave room for the garbage collector, which is lazy about arrays and may run long.
    t.ok(grownMib <= 160, `${way}: memory grew by ${grownMib} MiB`)
    t.ok(stallMs <= 200, `${way}: the event loop waited ${stallMs} ms at most, of ${cpuMs} ms`)
  }
  return costs
}
