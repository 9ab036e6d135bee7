import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { compressSync, decompress, decompressSync, openXz } from 'xz-streams'
import { randomBytes, sameBytes, textBytes } from '../helpers/data.js'
import { emptyFolder } from '../helpers/packed.js'
import { command } from '../helpers/shell.js'
import { needs, tryRun, xz } from '../helpers/tools.js'

const MIB = 1 << 20
const jobs = new Set<number>()
process.on('worker', (worker) => worker.on('message', (report) => report.id && jobs.add(report.id)))

t.test(
  'small blocks share a job, also across streams with other checks and filters',
  needs('xz'),
  async (t) => {
    const text = textBytes(400_000)
    const parts = [
      xz(text, '-0', '-T2', '--block-size=200'),
      xz(text, '-0', '-T1', '--block-size=300', '-Csha256'),
      compressSync(text, { preset: 0, blockSize: 5000, filters: 'x86 lzma2', check: 'none' }),
      compressSync(''),
      // This one is too large to join, and the next needs a larger dictionary than those before it.
      compressSync(Buffer.alloc(MIB), { preset: 0, blockSize: MIB }),
      xz('the end', '-9', '-T1'),
    ]
    const file = Buffer.concat(parts)
    const plain = decompressSync(file)
    jobs.clear()
    t.ok(sameBytes(await decompress(file, { threads: 2 }), plain))
    t.ok(jobs.size > 2 && jobs.size < 50, `${jobs.size} jobs for 3,400 blocks`)

    jobs.clear()
    const opened = await openXz(file, { threads: 2 })
    t.teardown(() => opened.close())
    t.ok(sameBytes(await opened.read(1234, plain.length), plain.subarray(1234)))
    t.ok(jobs.size > 2 && jobs.size < 200, `${jobs.size} jobs in random access`)
  },
)

t.test('random access gives the blocks of a job that come before a damaged one', async (t) => {
  const plain = randomBytes(10_000)
  const file = compressSync(plain, { blockSize: 1000 })
  file[file.indexOf(plain.subarray(5500, 5510))] ^= 1
  const opened = await openXz(file, { threads: 2, chunkSize: 1000 })
  t.teardown(() => opened.close())
  const chunks: Buffer[] = []
  await t.rejects(
    async () => {
      for await (const chunk of opened.stream()) chunks.push(chunk)
    },
    { code: 'LZMA_DATA_ERROR' },
  )
  t.ok(sameBytes(Buffer.concat(chunks), plain.subarray(0, 5000)))
})

t.test('the command decodes the first block itself', async (t) => {
  const folder = emptyFolder(t)
  const counter = "let n = 0; process.on('worker', () => n++).on('exit', () => console.error(`${n} workers`))"
  writeFileSync(join(folder, 'count.cjs'), counter)
  function decode(file: Uint8Array, threads: number) {
    writeFileSync(join(folder, 'a.xz'), file)
    const args = ['-r', './count.cjs', command, '-dc', `-T${threads}`, 'a.xz']
    const { status, stdout, stderr } = tryRun(process.execPath, args, '', folder)
    const [, message, workers] = /^(.*?)(\d+) workers\n$/s.exec(String(stderr))!
    return { workers: Number(workers), outcome: [status, message, stdout.toString('latin1')] }
  }
  const plain = Buffer.concat([randomBytes(600_000), textBytes(2 * MIB)])
  const inBlocks = (length: number) => compressSync(plain.subarray(0, length), { preset: 0, blockSize: MIB })
  t.equal(decode(inBlocks(MIB - 1), 2).workers, 0, 'and starts no worker for a lone one')
  const files = { 'a lone block that seems to have a successor': inBlocks(MIB), whole: inBlocks(Infinity) }
  for (const at of [300_000, 650_000, files.whole.length - 1000]) {
    files[`damage at ${at}`] = files.whole.map((byte, index) => (index === at ? byte ^ 1 : byte))
  }
  files['cut in the first block'] = files.whole.subarray(0, 500_000)
  for (const [name, file] of Object.entries(files)) {
    const [threaded, single] = [decode(file, 2), decode(file, 1)]
    t.ok(threaded.workers > 0 && threaded.outcome.every((part, at) => part === single.outcome[at]), name)
  }
})

t.test('a callback that throws a falsy value fails the call', async (t) => {
  const file = Buffer.concat([compressSync('hello'), Buffer.from('and some trailing data')])
  const onTrailingData = () => {
    throw null
  }
  const call = decompress(file, { threads: 2, trailingData: 'ignore', onTrailingData })
  t.equal(await call.catch((error) => error), null)
})
