import { Readable, Writable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import t from 'tap'
import { compress, compressSync, createXzDecompressor, decompress } from '../../lib/index.js'
import { textBytes } from '../helpers/data.js'
import { runIn } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'
import { feed, kinds, readAll, sleep } from '../helpers/streams.js'
import { needsToolbox, NODE_24, toolbox } from '../helpers/toolbox.js'
import { run } from '../helpers/tools.js'

const BUN = '@oven/bun-linux-x64/bin/bun'
const runtimes = {
  'this Node': [],
  'Node 24': [NODE_24],
  Bun: [BUN, '--no-install'],
  Deno: ['@deno/linux-x64-glibc/deno', 'run', '--allow-read', '--no-lock'],
}

const zeros = compressSync(Buffer.alloc(4 << 20), { preset: 0 })
/** A gibibyte of output. */
const bomb = Buffer.concat(Array(256).fill(zeros))

/** Replaces properties of `owner`, and returns the function that puts them back. */
function replace(owner: object, values: Record<string, unknown>) {
  const before = Object.keys(values).map((name) => [name, owner[name]] as const)
  Object.assign(owner, values)
  return () => void Object.assign(owner, Object.fromEntries(before))
}

function inProcess(script: string) {
  return run(process.execPath, ['--input-type=module', '-e', script], undefined, root).toString().trim()
}

for (const [name, [program, ...args]] of Object.entries(runtimes)) {
  t.test(`${name}: fake timers stall nothing`, program ? needsToolbox(program) : {}, async (t) => {
    const command = program ? toolbox(program) : process.execPath
    const { stdout, stderr } = await runIn(root, command, ...args, 'test/programs/fake-timers.js')
    t.equal(stdout.trim(), '[600000,600000,600000,true]', 'before, under and after them', { stderr })
  })
}

t.test("nor do those of Bun's test runner", needsToolbox(BUN), async (t) => {
  const folder = t.testdir({
    'a.test.js': `
      import { jest, test } from 'bun:test'
      import { compress } from ${JSON.stringify(`${root}/dist/node/web.js`)}
      test('compress', async () => {
        jest.useFakeTimers()
        await compress(new Uint8Array(8 << 20), { preset: 0 })
      })`,
  })
  const { status, stderr } = await runIn(folder, toolbox(BUN), 'test', './a.test.js')
  t.equal(status, 0, 'it passes', { stderr })
})

t.test('with a clock that stands still', async (t) => {
  const time = performance.now()
  t.teardown(replace(performance, { now: () => time }))
  const timedOut = { name: 'TimeoutError' }

  await t.test('a timeout stops a bomb', async (t) => {
    await t.rejects(decompress(bomb, { signal: AbortSignal.timeout(20) }), timedOut)
    for (const kind of kinds) {
      // Chunks this small fill up before a decoder asks whether to pause.
      const decompressor = kind.decompressor({ signal: AbortSignal.timeout(20), chunkSize: 4096 })
      t.match((await feed(decompressor, [bomb.subarray(0, 32 * zeros.length)])).error, timedOut, kind.name)
    }
  })

  await t.test('and a compressor, and input that makes no output', async (t) => {
    await t.rejects(compress(textBytes(2 << 20), { signal: AbortSignal.timeout(1) }), timedOut)
    const empty = compressSync('')
    const streams = Buffer.alloc(100_000 * empty.length, empty)
    await t.rejects(decompress(streams, { signal: AbortSignal.timeout(1) }), timedOut)
  })

  await t.test('also if it moves only by what is waited for', async (t) => {
    const controller = new AbortController()
    let waited = 0
    const wait = (ms: number) => {
      if ((waited += ms) >= 5) controller.abort()
      return new Promise(setImmediate)
    }
    t.teardown(replace(globalThis, { scheduler: { wait } }))
    await t.rejects(decompress(bomb, { signal: controller.signal }), { name: 'AbortError' })
  })
})

t.test("without Node's modules, a message or else a timer gives the turn", async (t) => {
  for (const channel of ['MessageChannel', 'undefined']) {
    const script = `
      process.getBuiltinModule = undefined
      globalThis.MessageChannel = ${channel}
      globalThis.setImmediate = () => {}
      const { decompress } = await import('xz-streams/web')
      const bomb = Buffer.alloc(256 * ${zeros.length}, '${zeros.toString('hex')}', 'hex')
      await decompress(bomb, { signal: AbortSignal.timeout(30) }).catch((error) => console.log(error.name))`
    t.equal(inProcess(script), 'TimeoutError')
  }
})

t.test('where each request has its own slices, those of a read span its blocks', async (t) => {
  const script = `
    Object.defineProperty(globalThis, 'navigator', { value: { userAgent: 'Cloudflare-Workers' } })
    performance.now = () => 1
    const { compressSync, openXz } = await import('xz-streams/web')
    const stream = compressSync(new Uint8Array(1 << 18), { preset: 0 })
    const file = await openXz(Buffer.concat(Array(100).fill(stream)))
    const signal = AbortSignal.timeout(1)
    await file.read(0, file.size, { signal }).catch((error) => console.log(error.name))`
  t.equal(inProcess(script), 'TimeoutError')
})

t.test('a flush timer stays stopped, though clearTimeout was fake', async (t) => {
  const compressor = kinds[0].compressor({ flushTimeout: 20 })
  const output = readAll(compressor)
  await compressor.write('a')
  const restore = replace(globalThis, { clearTimeout() {}, setTimeout() {} })
  await compressor.stream.flush!()
  await compressor.write('b')
  restore()
  const { bytesWritten } = compressor.stream
  await sleep(50)
  t.equal(compressor.stream.bytesWritten, bytesWritten)
  await compressor.end()
  await output
})

t.test('what a listener throws in a later slice is uncaught, and stalls no other stream', async (t) => {
  const script = `
    import { compressSync, createXzDecompressor, decompress } from 'xz-streams'
    process.on('uncaughtException', (error, origin) => console.log(error.message, origin))
    const file = compressSync(Buffer.alloc(1 << 20), { preset: 0 })
    await decompress(file, { onProgress() { for (const end = Date.now() + 12; Date.now() < end; ); } })
    const stream = createXzDecompressor().once('data', () => { throw new Error('mine') })
    stream.read()
    stream.end(file)
    console.log((await decompress(file)).length)`
  t.same(inProcess(script).split('\n').sort(), ['1048576', 'mine uncaughtException'])
})

t.test('the source of a pipe is asked for its next chunk before the last one is coded', async (t) => {
  const packed = compressSync(textBytes(200_000), { preset: 0 })
  const parts = [packed.subarray(0, packed.length >> 1), packed.subarray(packed.length >> 1), null]
  const decompressor = createXzDecompressor()
  const readAtEachRequest: number[] = []
  const source = new Readable({
    read() {
      readAtEachRequest.push(decompressor.bytesRead)
      setImmediate(() => this.push(parts.shift()))
    },
  })
  t.equal((await buffer(source.pipe(decompressor))).length, 200_000)
  t.same(readAtEachRequest.slice(0, 2), [0, 0])
})

t.test('the target of a pipe gets a chunk before the next one is made', async (t) => {
  const decompressor = createXzDecompressor({ chunkSize: 1 << 16 })
  const madeAhead: number[] = []
  let length = 0
  const target = new Writable({
    highWaterMark: 1,
    write(chunk, _encoding, done) {
      length += chunk.length
      madeAhead.push(decompressor.bytesWritten - length)
      setImmediate(done)
    },
  })
  await pipeline(decompressor.end(zeros), target)
  t.equal(length, 4 << 20)
  t.same(new Set(madeAhead.slice(4)), new Set([0]))
})
