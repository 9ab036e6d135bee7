import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Test } from 'tap'
import { root } from '../shared.js'
import { needs, run, xz } from '../tools.js'

const MIB = 1 << 20

/** Runs in a process of its own, on the built package, and prints how far its memory grew. */
const program = `
  import { readFileSync } from 'node:fs'
  const [entry, file, threads] = process.argv.slice(1)
  const { createXzDecompressor, decompress } = await import(entry)
  const options = { threads: Number(threads) }
  const input = readFileSync(file)
  // Workers cost the same whatever they decode, so they are started before the baseline is taken.
  if (options.threads > 1) await decompress(readFileSync(file + '.small'), options)
  const before = process.memoryUsage.rss()
  const stream = createXzDecompressor(options)
  if (entry === 'xz-streams') {
    stream.write(input)
    await stream[Symbol.asyncIterator]().next()
  } else {
    stream.writable.getWriter().write(input)
    await stream.readable.getReader().read()
  }
  await new Promise((resolve) => setTimeout(resolve, 1000))
  console.log(JSON.stringify({ grown: process.memoryUsage.rss() - before, made: stream.bytesWritten }))
`

/** One chunk that expands to 1 GiB, of which the reader takes one piece. */
export function testStalledReader(t: Test, threads: number) {
  t.test('a stalled reader behind 1 GiB of zeros', needs('xz'), async (t) => {
    const folder = mkdtempSync(join(tmpdir(), 'xz-streams-'))
    t.teardown(() => rmSync(folder, { recursive: true }))
    const file = join(folder, 'zeros.xz')
    writeFileSync(`${file}.small`, xz(Buffer.alloc(4 * MIB), '-1', '-T2', '--block-size=1MiB'))
    const sixteenth = Buffer.alloc(64 * MIB)
    const files = { 'large blocks': xz(sixteenth, '-1'), 'blocks with sizes': xz(sixteenth, '-1', '-T2') }
    for (const [name, stream] of Object.entries(files)) {
      writeFileSync(file, Buffer.concat(Array(16).fill(stream)))
      for (const entry of ['xz-streams', 'xz-streams/web']) {
        const args = ['--input-type=module', '-e', program, entry, file, String(threads)]
        const { grown, made } = JSON.parse(run(process.execPath, args, undefined, root).toString())
        t.ok(made > 0 && made <= MIB, `${entry}, ${name}: made ${made} bytes`)
        t.ok(grown <= 32 * MIB, `${entry}, ${name}: grew by ${(grown / MIB).toFixed(1)} MiB`)
      }
    }
  })
}
