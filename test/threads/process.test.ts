import { buildSync } from 'esbuild'
import t from 'tap'
import { root } from '../helpers/shared.js'
import { runModule } from '../helpers/threads.js'
import { run, skipFor } from '../helpers/tools.js'

const prelude = `
  import { once } from 'node:events'
  import { buffer } from 'node:stream/consumers'
  import * as xz from 'xz-streams'
  import * as web from 'xz-streams/web'
  let workers = 0
  let exits = 0
  process.on('worker', (worker) => (workers++, worker.on('exit', () => exits++)))
  const threads = 2
  const plain = Buffer.alloc(12 << 20, 'abc')
  const options = { preset: 0, blockSize: 6 << 20 }
  const file = xz.compressSync(plain, options)
`

/** Runs `body` in a process that must end by itself, and returns what it printed. */
const inProcess = (body: string, flags: string[] = []) => runModule(prelude + body, flags)

t.test('no worker keeps the process alive', async (t) => {
  // At the moment that nothing is left to wait for, the workers are still there.
  const report = `;process.on('exit', () => console.log(workers > exits))`
  const cases = {
    finished: `await xz.decompress(await xz.compress(plain, { ...options, threads }), { threads })`,
    failed: `await xz.decompress(file.subarray(0, -99), { threads }).catch(() => {})`,
    abandoned: `
      xz.createXzDecompressor({ threads }).write(file)
      xz.createXzCompressor({ threads }).write('abc')
      web.createXzDecompressor({ threads }).writable.getWriter().write(file)
      web.createXzCompressor({ threads }).writable.getWriter().write('abc')`,
  }
  for (const [name, body] of Object.entries(cases)) t.equal(inProcess(body + report), 'true', name)
})

t.test("a worker's wait for more work ends with the next job, though clearTimeout was fake", async (t) => {
  const body = `
    await xz.compress('a', { threads })
    globalThis.clearTimeout = () => {}
    const compressor = xz.createXzCompressor({ threads })
    const output = buffer(compressor)
    compressor.write('a')
    await new Promise((resolve) => setTimeout(resolve, 1200))
    compressor.end('b')
    console.log(String(xz.decompressSync(await output)))`
  t.equal(inProcess(body), 'ab')
})

t.test('the jobs of a dropped stream end when it is collected', async (t) => {
  const body = `
    await once(xz.createXzDecompressor({ threads }).end(file), 'readable')
    for (let round = 0; round < 600 && exits < workers; round++) {
      gc()
      await new Promise((resolve) => setTimeout(resolve, 100))
    }
    console.log(workers > 0, exits === workers)`
  t.equal(inProcess(body, ['--expose-gc']), 'true true')
})

t.test('where no worker can start, the calling thread makes the same bytes', async (t) => {
  const body = `
    const compressor = xz.createXzCompressor({ preset: 0, threads })
    const decompressor = xz.createXzDecompressor({ threads })
    const ours = await buffer(compressor.end(plain))
    const same = ours.equals(xz.compressSync(plain, { preset: 0, blockSize: 1 << 20 }))
    console.log(same, plain.equals(await buffer(decompressor.end(ours))), compressor.threads, decompressor.threads)`
  t.equal(inProcess(body), 'true true 2 2', 'with workers')
  const permission = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission'
  t.equal(inProcess(body, [permission, '--allow-fs-read=*']), 'true true 1 1', 'workers are forbidden')
})

/** What each user of the pool gives, when `Worker` is replaced by a class with this constructor. */
function withConstructor(statements: string) {
  return inProcess(`
    const threading = process.getBuiltinModule('node:worker_threads')
    const RealWorker = threading.Worker
    threading.Worker = class extends RealWorker { constructor(code, settings) { ${statements} } }
    const opened = await xz.openXz(file, { threads })
    const calls = [
      () => xz.compress('a', { threads }),
      () => web.decompress(file, { threads }),
      () => buffer(xz.createXzDecompressor({ threads }).end(file)),
      () => new Response(new Blob(['a']).stream().pipeThrough(web.createXzCompressor({ threads }))).blob(),
      () => opened.read(0, 10),
    ]
    const outcomes = new Set()
    for (const call of calls) outcomes.add(await call().then(() => 'works', (error) => error.code + ' ' + error.message))
    threading.Worker = RealWorker
    await opened.read(7 << 20, 10)
    await xz.compress('a', { threads })
    console.log([...outcomes].join(), workers > exits)`)
}

t.test('only a refusal falls back to the calling thread, and neither lasts', async (t) => {
  const coded = (code: string) => `Object.assign(new Error('no'), { code: '${code}' })`
  const refusals = [
    `throw ${coded('ERR_MISSING_PLATFORM_FOR_WORKER')}`,
    `throw new Error('Not implemented')`,
    `super(\`throw ${coded('ERR_WORKER_INIT_FAILED')}\`, settings)`,
  ]
  for (const statements of refusals) t.equal(withConstructor(statements), 'works true', statements)
  const faults = {
    [`super('throw new Error("boom");' + code, settings)`]: 'boom',
    [`super('process.exit(3)', settings)`]: 'code 3',
    [`super(code, { ...settings, execArgv: ['--no-such-flag'] })`]: '--no-such-flag',
    [`super(code, { ...settings, name: 1 })`]: 'options.name',
  }
  for (const [statements, reason] of Object.entries(faults)) {
    const outcome = withConstructor(statements)
    t.match(outcome, new RegExp(`^LZMA_WORKER_ERROR .*${reason}.* true$`), statements)
    t.notMatch(outcome, /,works|,LZMA/, 'for every call alike')
  }
})

t.test(
  'a bundle for the web whose URL Node cannot load tries a web worker, and then does without',
  async (t) => {
    const contents = `
    import { compress, decompress } from 'xz-streams/web'
    let tries = 0
    globalThis.origin = 'app://bundle'
    globalThis.Worker = class { constructor() { tries++; throw new Error('no') } }
    compress('abc', { threads: 2 }).then(decompress).then(({ length }) => console.log(length, tries))`
    for (const [url, expected] of [
      ['"app://bundle/main.js"', '3 1'],
      ['undefined', '3 0'],
    ]) {
      const define = { 'import.meta.url': url }
      const { outputFiles } = buildSync({
        stdin: { contents, resolveDir: root },
        bundle: true,
        write: false,
        define,
      })
      t.equal(run(process.execPath, [], outputFiles[0].contents).toString().trim(), expected, url)
    }
  },
)

t.test("threads: 'auto' on a file of one block is 1, and that one is a worker", async (t) => {
  const body = `
    const decompressor = xz.createXzDecompressor({ threads: 'auto' })
    const output = await buffer(decompressor.end(xz.compressSync(plain, { preset: 0 })))
    console.log(output.equals(plain), decompressor.threads, workers)`
  t.equal(inProcess(body), 'true 1 1')
})

t.test('if only one worker can start, it does all the work', async (t) => {
  const body = `
    const threading = process.getBuiltinModule('node:worker_threads')
    threading.Worker = class extends threading.Worker {
      constructor(code, settings) {
        super(...(workers === 0 ? [code, settings] : ['./missing.js']))
      }
    }
    const compressor = xz.createXzCompressor({ ...options, threads })
    console.log(file.equals(await buffer(compressor.end(plain))), workers, compressor.threads)`
  t.equal(inProcess(body), 'true 2 1')
})

t.test(
  'under ulimit -v, only the workers that fit are started',
  skipFor(process.platform !== 'linux' && 'needs Linux'),
  async (t) => {
    const mappedKib = Number(
      inProcess(
        `console.log(/VmSize:\\s*(\\d+)/.exec(process.getBuiltinModule('fs').readFileSync('/proc/self/status'))[1])`,
      ),
    )
    const body = `
    const compressor = xz.createXzCompressor({ preset: 0, threads: 12 })
    console.log(plain.equals(xz.decompressSync(await buffer(compressor.end(plain)))), compressor.threads < 12)`
    const script = `ulimit -v ${mappedKib + 500_000}; exec "$0" --input-type=module -e "$1"`
    t.equal(
      run('sh', ['-c', script, process.execPath, prelude + body], undefined, root).toString(),
      'true true\n',
    )
  },
)
