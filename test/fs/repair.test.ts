import * as fs from 'node:fs'
import { open } from 'node:fs/promises'
import { join } from 'node:path'
import t, { type Test } from 'tap'
import { compressFile, openXzFile, repairFile } from '../../lib/fs.js'
import { compressSync, createXzCompressor, decompressSync, LZMA_FULL_FLUSH } from '../../lib/index.js'
import { randomBytes, seeded, textBytes } from '../helpers/data.js'
import { emptyFolder } from '../helpers/packed.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs, run, unxz, xz } from '../helpers/tools.js'

const tools = needs('xz')
const handle = await open(process.execPath)
const fileHandle = Object.getPrototypeOf(handle)
await handle.close()
const real = { write: fileHandle.write, truncate: fileHandle.truncate }
// Thousands of repairs would each wait for the disk.
let syncs = 0
fileHandle.sync = async () => void syncs++

const concat = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)))
const zeros = (length: number) => Buffer.alloc(length)
const range = (start: number, end: number, step = 1) =>
  Array.from({ length: Math.ceil((end - start) / step) }, (_, index) => start + index * step)

/** A log of `records`, and after each flush how long the file and its data were. */
async function logOf(records: Uint8Array[], options = {}, action?: typeof LZMA_FULL_FLUSH) {
  const compressor = createXzCompressor({ preset: 0, ...options })
  const chunks: Buffer[] = []
  compressor.on('data', (chunk) => chunks.push(chunk))
  const flushes: [length: number, size: number][] = []
  for (const record of records) {
    compressor.write(record)
    await compressor.flush(action)
    flushes.push([compressor.bytesWritten, compressor.bytesRead])
  }
  await new Promise((resolve) => compressor.end().on('end', resolve))
  return { bytes: concat(...chunks), data: concat(...records), flushes }
}

function scene(t: Test) {
  const path = join(emptyFolder(t), 'log.xz')
  const results: Buffer[] = []
  const datas: Buffer[] = []
  async function repair(bytes: Uint8Array, options = {}) {
    fs.writeFileSync(path, bytes)
    const result = await repairFile(path, options)
    const file = fs.readFileSync(path)
    const data = decompressSync(file, { trailingData: 'error' })
    results.push(file)
    datas.push(data)
    return { ...result, file, data }
  }
  return {
    path,
    repair,
    /** Each cut gives a start of `data` that has all that was flushed. It lists the cuts that do not. */
    async wrongCuts({ bytes, data, flushes = [] as number[][] }, cuts = range(0, bytes.length), tail = 0) {
      const wrong: string[] = []
      for (const cut of cuts) {
        const flushed = flushes.findLast(([length]) => length <= cut)?.[1] ?? 0
        const got = await repair(concat(bytes.subarray(0, cut), zeros(tail))).catch((error) => error)
        const isRight =
          got.size === got.data?.length && got.size >= flushed && got.data.equals(data.subarray(0, got.size))
        if (!isRight) wrong.push(`${cut}: ${got.message ?? `${got.size} bytes, ${flushed} flushed`}`)
      }
      return wrong.slice(0, 5)
    },
    /** Joined files are one file, so one run of xz judges them all. */
    xzReadsAll: () => unxz(concat(...results)).equals(concat(...datas)),
    async refuses(bytes: Uint8Array, expected, options = {}) {
      fs.writeFileSync(path, bytes)
      await t.rejects(repairFile(path, options), expected)
      t.ok(fs.readFileSync(path).equals(bytes), 'and the file is as it was')
    },
  }
}

const lines = (count: number) =>
  range(0, count).map((n) => Buffer.from(`${n}: ${'the service is well; '.repeat(n % 3)}\n`))

/** Dense with what each branch filter changes, and so hard to compress that it takes many chunks. */
function machineCode(length: number) {
  const random = seeded(7)
  const opcodes = [0xe8, 0xe9, 0x00, 0xff, 0xeb, 0xf0, 0xf8, 0x94, 0x48, 0x01, 0x40, 0xef, 0x10, 0x50]
  return Buffer.from(range(0, length).map(() => opcodes[random(opcodes.length)]))
}

t.test('a cut at every byte, with and without zeros after it', tools, async (t) => {
  const { wrongCuts, xzReadsAll } = scene(t)
  for (const check of ['none', 'crc32', 'crc64', 'sha256']) {
    const log = await logOf(lines(3), { check })
    for (const tail of [0, 301]) t.same(await wrongCuts(log, undefined, tail), [], `${check}, ${tail} zeros`)
  }
  const blocks = await logOf(lines(2), { blockSize: 1000 })
  const delta = await logOf(lines(3), {
    filters: 'delta:dist=2 lzma2:preset=0',
    flushTimeout: 1e6,
    blockSize: 40,
  })
  const branch = await logOf(lines(2), { filters: 'x86 lzma2:preset=0' })
  for (const log of [blocks, delta, branch])
    for (const tail of [0, 64]) t.same(await wrongCuts(log, undefined, tail), [])
  t.ok(xzReadsAll())
})

t.test('earlier streams stay, byte for byte', tools, async (t) => {
  const { repair, wrongCuts, xzReadsAll } = scene(t)
  const first = concat(xz('first\n', '-Csha256'), zeros(8))
  const log = await logOf(lines(2))
  const flushes = [[0, 0], ...log.flushes].map(([length, size]) => [first.length + length, 6 + size])
  const joined = { bytes: concat(first, log.bytes), data: concat('first\n', log.data), flushes }
  for (const tail of [0, 301])
    t.same(await wrongCuts(joined, range(first.length - 8, joined.bytes.length), tail), [])
  const cut = joined.bytes.subarray(0, flushes[2][0])
  const { file, ...result } = await repair(cut)
  t.same(result, { wasCut: true, size: joined.data.length, bytesDropped: 0, data: joined.data })
  t.ok(file.equals(joined.bytes), 'a log that was flushed ends as its writer would have ended it')
  t.match(await repair(cut.subarray(0, -3)), { bytesDropped: flushes[2][0] - flushes[1][0] - 3 })
  t.match(await repair(concat(cut, zeros(4096))), { size: joined.data.length, bytesDropped: 4096 })
  t.match(await repair(joined.bytes.subarray(0, -1)), { wasCut: true, bytesDropped: 0 })
  t.ok(xzReadsAll())
})

t.test('files of other writers, and every filter', { ...needs('xz', 'pixz'), ...needsNewXz() }, async (t) => {
  useNewXz(t)
  const { repair, xzReadsAll } = scene(t)
  const data = machineCode(420_000)
  const filters = ['x86', 'arm', 'armthumb', 'arm64', 'riscv', 'powerpc', 'ia64', 'sparc', 'delta x86 arm']
  const files = [
    xz(data, '-0', '-T1'),
    xz(data, '-0', '-T2', '--block-size=300000'),
    run('pixz', ['-0', '-t'], data),
    ...filters.map((ids, at) =>
      compressSync(data, { filters: `${ids} lzma2:preset=0`, blockSize: at % 2 ? 1e6 : undefined }),
    ),
  ]
  for (const [index, bytes] of files.entries()) {
    for (const cut of [70_000, 140_000]) {
      const got = await repair(concat(bytes.subarray(0, cut), zeros(index % 3 ? 0 : 5000)), {
        memlimit: index === 3 ? 1e6 : 1e9,
      })
      t.ok(
        got.data.equals(data.subarray(0, got.size)) && got.size > cut * 0.9 && got.bytesDropped < 66_000,
        `${index}`,
      )
      if (cut > 1e5)
        t.ok(got.file.subarray(100, 60_000).equals(bytes.subarray(100, 60_000)), 'it is not encoded again')
    }
  }
  t.ok(xzReadsAll())
})

t.test('data that looks like what a repair looks for', tools, async (t) => {
  const { wrongCuts, repair } = scene(t)
  const inner = compressSync(randomBytes(100))
  const log = await logOf([inner, concat(randomBytes(30), zeros(2)), zeros(20), zeros(300)])
  const cuts = log.flushes.map(([length]) => length)
  t.same(await wrongCuts(log, [...cuts, cuts[0] - 20]), [])
  const stored = compressSync(randomBytes(300))
  t.match(
    await repair(concat(stored.subarray(0, 200), zeros(500))),
    { size: 0 },
    'zeros do not fill a stored chunk',
  )
})

t.test('whole and empty files', tools, async (t) => {
  const { path, repair, xzReadsAll } = scene(t)
  const whole = concat(xz('one'), zeros(4), xz('two'), zeros(4096))
  fs.writeFileSync(path, whole)
  fs.utimesSync(path, 5, 5)
  t.same(await repairFile(path), { wasCut: false, size: 6, bytesDropped: 0 })
  t.ok(fs.statSync(path).mtimeMs === 5000 && fs.readFileSync(path).equals(whole))
  t.match(await repair(concat(whole, zeros(1))), { wasCut: true, size: 6, bytesDropped: 4097 })
  t.match(await repair(zeros(0)), { wasCut: true, size: 0, bytesDropped: 0 })
  t.match(await repair(zeros(4096)), { wasCut: true, size: 0, bytesDropped: 4096 })
  t.ok(xzReadsAll())
})

t.test('damage is not blessed', tools, async (t) => {
  const { path, refuses } = scene(t)
  const log = await logOf([...lines(3), randomBytes(20)])
  const blessed: string[] = []
  for (const at of range(0, log.bytes.length)) {
    for (const bit of [1, 32, 64]) {
      const bytes = Buffer.from(log.bytes)
      bytes[at] ^= bit
      fs.writeFileSync(path, bytes)
      const outcome = await repairFile(path).catch(({ code }) => code)
      // A few symbols can mean the same under another `lc`, and then the file is as good as before.
      const isRight = /^LZMA_/.test(outcome) || (!outcome.wasCut && unxz(bytes).equals(log.data))
      if (!isRight || !fs.readFileSync(path).equals(bytes)) blessed.push(`${at}^${bit}`)
    }
  }
  t.same(blessed, [], 'in a whole file')

  const cut = log.bytes.subarray(0, log.flushes[2][0])
  const damaged = Buffer.from(log.bytes)
  damaged[log.flushes[2][0] - 9] ^= 4
  await refuses(damaged.subarray(0, cut.length), { code: 'LZMA_DATA_ERROR' })
  await refuses(concat(damaged, cut, zeros(100)), { code: 'LZMA_DATA_ERROR' })
  await refuses(concat(log.bytes, 'some text'), { code: 'LZMA_DATA_ERROR' })
  await refuses(Buffer.from('text'), { code: 'LZMA_FORMAT_ERROR' })
  await refuses(compressSync('text', { format: 'lzma' }), { code: 'LZMA_FORMAT_ERROR' })
  await refuses(cut, { code: 'LZMA_MEMLIMIT_ERROR' }, { memlimit: 1000 })
})

t.test('a stream that was appended after a cut is never given up', tools, async (t) => {
  const { path, refuses } = scene(t)
  const log = await logOf(lines(3))
  const later = compressSync('later\n')
  const lost: number[] = []
  for (const cut of range(1, log.bytes.length)) {
    fs.writeFileSync(path, concat(log.bytes.subarray(0, cut), later))
    if (await repairFile(path).catch(() => false)) lost.push(cut)
  }
  t.same(lost, [])
  const [offset] = log.flushes[1]
  const cut = log.bytes.subarray(0, offset)
  await refuses(concat(cut, cut), { code: 'LZMA_DATA_ERROR', offset, message: /split the file there/ })
})

t.test('a fault at every write', needsNewXz(), async (t) => {
  useNewXz(t)
  const { path, repair, xzReadsAll } = scene(t)
  t.teardown(() => void Object.assign(fileHandle, real))
  const code = machineCode(300_000)
  const log = await logOf(lines(3))
  const cuts = {
    empty: zeros(0),
    log: concat(log.bytes.subarray(0, log.flushes[2][0] - 2), zeros(100)),
    sizes: xz(code, '-0', '-T2').subarray(0, 70_000),
    branch: compressSync(code, { filters: 'riscv lzma2:preset=0', blockSize: 1e6 }).subarray(0, 130_000),
  }
  for (const [name, bytes] of Object.entries(cuts)) {
    const expected = await repair(bytes)
    const outcomes: boolean[] = []
    for (const share of [0, 0.1, 0.5, 0.95]) {
      for (let callsLeft, goodCalls = 0; ; goodCalls++) {
        callsLeft = goodCalls
        fileHandle.truncate = function (length) {
          return callsLeft-- > 0 ? real.truncate.call(this, length) : Promise.reject(new Error('killed'))
        }
        fileHandle.write = async function (buffer, offset, length, position) {
          if (callsLeft-- > 0) return real.write.call(this, buffer, offset, length, position)
          await real.write.call(this, buffer, offset, Math.floor(length * share), position)
          throw new Error('killed')
        }
        fs.writeFileSync(path, bytes)
        syncs = 0
        const outcome = await repairFile(path).catch(({ message }) => message)
        Object.assign(fileHandle, real)
        if (outcome !== 'killed') break
        const wasSynced = syncs === goodCalls
        outcomes.push(wasSynced && (await repair(fs.readFileSync(path))).data.equals(expected.data))
      }
    }
    t.ok(outcomes.length >= 4 && outcomes.every(Boolean), `${name}: ${outcomes.length} faults`)
  }
  t.ok(xzReadsAll())
})

t.test('options, and a file that is still being written', tools, async (t) => {
  const { path, repair, refuses } = scene(t)
  const cut = compressSync(concat(textBytes(200_000), randomBytes(600_000)), { preset: 0 }).subarray(0, -100)
  const seen: number[] = []
  const { size } = await repair(cut, { backend: 'js', onProgress: ({ bytesRead }) => seen.push(bytesRead) })
  t.ok(size > 700_000 && seen.length > 2 && seen.at(-1) === cut.length)
  const controller = new AbortController()
  const onProgress = () => controller.abort(new Error('stop'))
  await refuses(cut, { message: 'stop' }, { signal: controller.signal, onProgress })
  const readAnotherCutFile = () => decompressSync(cut.subarray(0, 30))
  await refuses(cut, { code: 'LZMA_BUF_ERROR' }, { onProgress: readAnotherCutFile })
  await refuses(cut, { name: 'AbortError' }, { signal: AbortSignal.abort() })
  await refuses(cut, { code: 'LZMA_OPTIONS_ERROR' }, { preset: 1 })
  for (const change of [() => fs.appendFileSync(path, 'x'), () => fs.truncateSync(path, 10)]) {
    fs.writeFileSync(path, cut)
    await t.rejects(repairFile(path, { onProgress: change }), { code: 'LZMA_SOURCE_ERROR' })
  }
  await t.rejects(repairFile(`${path}.missing`), { code: 'ENOENT' })
  await t.rejects(repairFile(join(path, '..')), { code: 'EISDIR' })
})

t.test('errors about a cut file name the remedy', async (t) => {
  const { path } = scene(t)
  fs.writeFileSync(`${path}.new`, 'new')
  for (const length of [20, 45]) {
    fs.writeFileSync(path, compressSync('some text').subarray(0, length))
    await t.rejects(openXzFile(path), { message: /repairFile/ })
    await t.rejects(compressFile(`${path}.new`, path, { append: true }), { message: /repairFile/ })
  }
  await repairFile(path)
  await compressFile(`${path}.new`, path, { append: true })
  t.equal(String(decompressSync(fs.readFileSync(path))), 'some textnew')
})

t.test('with flushTimeout, a sync flush keeps a block of blockSize open', tools, async (t) => {
  const { path } = scene(t)
  const records = lines(300)
  const options = { flushTimeout: 1e6, blockSize: 3000 }
  const [log, plain] = [await logOf(records, options), await logOf(records)]
  t.ok(log.bytes.length < plain.bytes.length * 1.1 && unxz(log.bytes).equals(log.data))
  fs.writeFileSync(path, log.bytes)
  const file = await openXzFile(path)
  t.teardown(() => file.close())
  t.equal(file.streams[0].blockCount, Math.ceil(log.data.length / 3000))
  t.same(await file.read(5000, 2000), log.data.subarray(5000, 7000))
  t.ok((await logOf(records, options, LZMA_FULL_FLUSH)).bytes.length > 2 * plain.bytes.length)
})
