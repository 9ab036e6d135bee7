import t from 'tap'
import { createXzDecompressor, XzError } from '../../lib/lite.js'
import { compressSync, XzError as WebError } from '../../lib/web.js'
import { generateFile } from '../fuzz/files.js'
import { cut, cutRandomly, randomBytes, sameBytes, seeded, sha256, textBytes } from '../helpers/data.js'
import { needsShared, readConformanceFile } from '../helpers/shared.js'
import { withBadCheck } from '../helpers/smoke.js'
import { feed, type Kind, kinds, liteKind, readAll, sleep, writeAll } from '../helpers/streams.js'
import { testConformance } from '../helpers/suites/conformance.js'
import { needsNewXz, useNewXz } from '../helpers/toolbox.js'
import { needs, xz } from '../helpers/tools.js'

const web = kinds.find(({ name }) => name === 'web')!
const text = textBytes(150_000)
const file = compressSync(text, { preset: 0 })
const zeros = compressSync(Buffer.alloc(16 << 20), { preset: 0 })

async function outcomeOf(kind: Kind, options, pieces: Uint8Array[]) {
  const { output, error } = await feed(kind.decompressor(options), pieces)
  // The full decoder also says what refused input looks like, and stops within the block that passes the limit.
  const isAlike = !/FORMAT|OUTPUT_LIMIT/.test(error?.code)
  const details = error && isAlike ? `${error.message} at ${error.offset}` : ''
  return { code: error?.code ?? 'decoded', details, output: `${output.length} ${sha256(output)}` }
}

/** Compares lite with the full decoder on each case, and counts the outcomes. */
async function compare(cases: Iterable<[name: string, options: object, pieces: Uint8Array[]]>) {
  const differences: object[] = []
  const tally: Record<string, number> = {}
  for (const [name, options, pieces] of cases) {
    const full = await outcomeOf(web, { ...options, format: 'xz' }, pieces)
    const lite = await outcomeOf(liteKind, options, pieces)
    if (JSON.stringify(lite) !== JSON.stringify(full)) differences.push({ name, options, full, lite })
    tally[full.code] = (tally[full.code] ?? 0) + 1
  }
  return { differences, tally }
}

testConformance(t, liteKind, '.xz')

t.test('the conformance files end as in the full decoder', needsShared(), async (t) => {
  const rows = readConformanceFile('expected.tsv').toString().trim().split('\n').slice(1)
  const names = rows.map((row) => row.split('\t')[0])
  const { differences, tally } = await compare(
    names.map((name, seed) => [name, {}, cutRandomly(readConformanceFile(name), seed, 3000)]),
  )
  t.same(differences, [])
  t.ok(tally.decoded > 15 && tally.LZMA_DATA_ERROR > 15 && tally.LZMA_UNSUPPORTED_CHECK > 0)
})

t.test('generated files end as in the full decoder, with any options and cuts', async (t) => {
  function* cases(): Generator<[string, object, Uint8Array[]]> {
    for (let seed = 0; seed < 700; seed++) {
      const next = seeded(seed)
      const { file, plain } = generateFile(seed)
      const options = {
        trailingData: next(2) ? 'error' : 'ignore',
        concatenated: next(4) > 0,
        maxOutputLength: next(5) ? undefined : Math.max(0, plain.length - next(3) * next(plain.length)),
        memlimit: next(10) ? undefined : next(1 << 18),
      }
      const pieces = next(3) ? cutRandomly(file, seed, file.length < 500 ? 8 : 2000) : [file]
      yield [`seed ${seed}`, options, pieces]
    }
  }
  const { differences, tally } = await compare(cases())
  t.same(differences, [])
  for (const code of ['DATA', 'OPTIONS', 'FORMAT', 'MEMLIMIT', 'OUTPUT_LIMIT'])
    t.ok(tally[`LZMA_${code}_ERROR`] >= 5, `${tally[`LZMA_${code}_ERROR`]} times ${code}`)
  t.ok(tally.decoded > 100)
})

t.test('every prefix and a flip in every byte end as in the full decoder', async (t) => {
  const one = compressSync('A short text, a short text.', { check: 'crc32' })
  const two = Buffer.concat([one, Buffer.alloc(4), one])
  const flipped = (at: number) => two.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte))
  const { differences, tally } = await compare(
    [...two.keys()].flatMap((at) => [
      [`prefix ${at}`, {}, cut(two.subarray(0, at), 7)],
      [`flip ${at}`, {}, [flipped(at)]],
    ]),
  )
  t.same(differences, [])
  t.ok(tally.LZMA_BUF_ERROR > one.length && tally.LZMA_DATA_ERROR > one.length)
})

t.test('it reads what xz writes with every filter and check', needsNewXz(), async (t) => {
  useNewXz(t)
  const data = Buffer.concat([randomBytes(70_000), text])
  const filters = ['x86', 'powerpc', 'ia64', 'arm', 'armthumb', 'arm64', 'sparc', 'riscv', 'delta=dist=3']
  for (const [index, filter] of filters.entries()) {
    const check = ['none', 'crc32', 'crc64', 'sha256'][index % 4]
    const packed = xz(data, `--check=${check}`, `--${filter}`, '--lzma2=preset=0,dict=64KiB')
    const { output, error } = await feed(liteKind.decompressor(), cutRandomly(packed, index))
    t.ok(!error && sameBytes(output, data), `${filter}, ${check}`)
  }
})

t.test('options', async (t) => {
  const refusal = (options) => {
    try {
      createXzDecompressor(options)
    } catch (error) {
      return `${error.code}: ${error.message}`
    }
  }
  for (const options of [{ threads: 2 }, { format: 'xz' }, { ignoreCheck: false }, { trailingData: 'end' }])
    t.match(refusal(options), new RegExp(`^LZMA_OPTIONS_ERROR.*${Object.keys(options)}.*xz-streams/web`))
  for (const options of [
    { memlimit: -1 },
    { maxOutputLength: '1' },
    { concatenated: 0 },
    { trailingData: 1 },
  ])
    t.match(refusal(options), new RegExp(`^LZMA_OPTIONS_ERROR: Option ${Object.keys(options)} must be`))
  for (const options of [null, 6, [], () => {}]) t.match(refusal(options), /^LZMA_OPTIONS_ERROR/)
  t.equal(refusal({ threads: undefined, memlimit: Infinity }), undefined)
})

t.test('it is a TransformStream, and has the error class of the other entries', async (t) => {
  t.ok(createXzDecompressor() instanceof TransformStream)
  t.equal(XzError, WebError)
})

t.test('input', async (t) => {
  const { buffer } = file.slice()
  const views = await feed(liteKind.decompressor(), [new DataView(buffer, 0, 9), buffer.slice(9)])
  t.ok(!views.error && sameBytes(views.output, text), 'may be any view, or a buffer')
  t.match((await feed(liteKind.decompressor(), [7 as never])).error, { code: 'LZMA_PROG_ERROR' })

  const driver = liteKind.decompressor()
  const input = zeros.slice()
  const written = writeAll(driver, [input])
  await driver.read()
  structuredClone(input.buffer, { transfer: [input.buffer] })
  t.match((await readAll(driver)).error, { code: 'LZMA_PROG_ERROR', message: /detached/ })
  t.equal(await written, false)
})

t.test('a small file can be written and closed before the first read', async (t) => {
  const driver = liteKind.decompressor()
  t.ok(await writeAll(driver, cut(file, 5000)))
  const { output, chunks } = await readAll(driver)
  t.ok(sameBytes(output, text))
  t.ok(chunks.every(({ length, buffer }) => length > 0 && length === buffer.byteLength))
})

t.test('an error reaches the writer at once, and the reader after the output', needs('xz'), async (t) => {
  const driver = liteKind.decompressor()
  await t.rejects(driver.write(withBadCheck(text)), { code: 'LZMA_DATA_ERROR' })
  const { output, error } = await readAll(driver)
  t.ok(sameBytes(output, text))
  t.equal(error.code, 'LZMA_DATA_ERROR')

  const piped: Uint8Array[] = []
  const slowSink = new WritableStream({ write: (chunk) => (piped.push(chunk), sleep(1) as Promise<void>) })
  const piping = ReadableStream.from([withBadCheck(text)])
    .pipeThrough(createXzDecompressor())
    .pipeTo(slowSink)
  await t.rejects(piping, { code: 'LZMA_DATA_ERROR' })
  t.ok(sameBytes(Buffer.concat(piped), text))
})

t.test('it works only a little ahead of its reader', async (t) => {
  // The limit shows how far the decoder has come: the write fails once it gets there.
  const driver = liteKind.decompressor({ maxOutputLength: 1 << 20 })
  let hasFailed = false
  void driver.write(zeros).catch(() => (hasFailed = true))
  await sleep(200)
  let length = 0
  while (!hasFailed) length += (await driver.read())!.length
  t.ok(length >= 640 << 10, `${length} bytes had been read`)
})

for (const isStalled of [false, true]) {
  const when = isStalled ? 'while a write waits for the reader' : 'while it waits for input'
  async function start() {
    const { readable, writable } = createXzDecompressor()
    const [reader, writer] = [readable.getReader(), writable.getWriter()]
    const written = writer.write(isStalled ? zeros : file.subarray(0, 5000)).catch((error) => error)
    await reader.read()
    if (!isStalled) await written
    return { reader, writer, written, reason: new Error('enough') }
  }

  t.test(`a cancel fails the writer, ${when}`, async (t) => {
    const { reader, writer, written, reason } = await start()
    await reader.cancel(reason)
    t.equal(await writer.closed.catch((error) => error), reason)
    t.equal(await written, isStalled ? reason : undefined)
  })

  t.test(`an abort fails the reader, ${when}`, async (t) => {
    const { reader, writer, written, reason } = await start()
    await writer.abort(reason)
    t.equal(await reader.read().catch((error) => error), reason)
    t.equal(await written, isStalled ? reason : undefined)
  })
}

t.test('a cancel after the last write leaves no rejection unhandled', async (t) => {
  const driver = liteKind.decompressor()
  await writeAll(driver, [file])
  await t.resolves(driver.cancel())
  await sleep(10)
})

t.test('the event loop turns during one long write, with or without output', async (t) => {
  // A clock that moves at each look makes a slice a fixed amount of work.
  let time = performance.now()
  t.capture(performance, 'now', () => (time += 1))
  for (const input of [zeros, Buffer.concat([compressSync(''), Buffer.alloc(32 << 20)])]) {
    let turns = 0
    let immediate = setImmediate(function count() {
      turns++
      immediate = setImmediate(count)
    })
    const { error } = await feed(liteKind.decompressor(), [input])
    clearImmediate(immediate)
    t.ok(!error && turns >= 8, `${turns} turns`)
  }
})
