import { join } from 'node:path'
import { buildSync } from 'esbuild'
import t from 'tap'
import { appFolder, runIn } from '../helpers/packed.js'
import { needsToolbox, NODE_22, NODE_24, toolbox } from '../helpers/toolbox.js'
import { serve } from '../helpers/server.js'
import { assertSmoke, smokeRoutes } from '../helpers/smoke.js'
import { needs } from '../helpers/tools.js'
import { listing, shell } from '../helpers/trees.js'

const WORKERD = '@cloudflare/workerd-linux-64/bin/workerd'
const runtimes = {
  'this Node': [],
  'Node 22': [NODE_22],
  'Node 24': [NODE_24],
  Bun: ['@oven/bun-linux-x64/bin/bun', '--no-install'],
  Deno: ['@deno/linux-x64-glibc/deno', 'run', '--allow-net=127.0.0.1', '--allow-read', '--no-lock'],
}

// Then two requests at once, as one may not wait on the timers or promises of another.
const worker = `
  import { runAll } from './all.js'
  // The suite loads its entries during a request, which is too late to compile WebAssembly.
  import * as xz from 'xz-streams/web'
  globalThis.loadedAtStart = xz
  export default {
    fetch: async (request) => Response.json(await runAll('http://server', 1, await request.json())),
    async test(_controller, { self }) {
      const ask = async (...names) => (await self.fetch('http://self', { method: 'POST', body: JSON.stringify(names) })).json()
      console.log(JSON.stringify([await ask('polyfill', 'node', 'tar'), ...(await Promise.all([ask('web', 'lite'), ask('web', 'lite')]))]))
    },
  }`

const workerdConfig = (address: string, date: string) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (services = [
    (name = "server", external = (address = "${address}", http = ())),
    (name = "main", worker = (
      modules = [(name = "bundle.js", esModule = embed "bundle.js")],
      compatibilityDate = "${date}",
      globalOutbound = "server",
      bindings = [(name = "self", service = "main")],
    )),
  ]);`

t.test('the smoke suite, on the packed package', needs('xz'), async (t) => {
  const origin = await serve(t, smokeRoutes())

  for (const [name, [program, ...args]] of Object.entries(runtimes)) {
    await t.test(name, program ? needsToolbox(program) : {}, async (t) => {
      const main = `import { runAll } from './all.js'\nconsole.log(JSON.stringify(await runAll('${origin}', 2)))`
      const folder = appFolder(t, { 'main.js': main }, 'test/smoke')
      const { status, stdout, stderr } = await runIn(
        folder,
        program ? toolbox(program) : process.execPath,
        ...args,
        'main.js',
      )
      t.same({ status, stderr }, { status: 0, stderr: '' }, 'it exits by itself, in silence')
      assertSmoke(t, JSON.parse(stdout))
    })
  }

  // The second date is the first to allow WebAssembly. With the last, workerd has stand-ins for Node's modules.
  const backends = { '2024-01-01': 'js', '2025-06-01': 'wasm', '2026-12-01': 'wasm' }
  for (const [date, backend] of Object.entries(backends)) {
    await t.test(`workerd as of ${date}`, needsToolbox(WORKERD), async (t) => {
      const files = { 'main.js': worker, 'config.capnp': workerdConfig(new URL(origin).host, date) }
      const folder = appFolder(t, files, 'test/smoke')
      buildSync({
        absWorkingDir: folder,
        entryPoints: ['main.js'],
        bundle: true,
        format: 'esm',
        conditions: ['workerd'],
        outfile: 'bundle.js',
      })
      const { status, stdout, stderr } = await runIn(folder, toolbox(WORKERD), 'test', 'config.capnp', 'main')
      t.equal(status, 0, 'it passes', { stderr })
      const [others, ...web] = JSON.parse(stdout)
      assertSmoke(t, others, ['polyfill', 'node', 'tar'], backend)
      for (const results of web) assertSmoke(t, results, ['web', 'lite'], backend)
    })
  }
})

const onFiles = `
  import { createReadStream, createWriteStream } from 'node:fs'
  import { pipeline } from 'node:stream/promises'
  import { createTar, extractTar } from 'xz-streams/fs'
  import { readTar, writeTar } from 'xz-streams/tar'

  await extractTar('theirs.tar.xz', 'extracted')
  await extractTar('theirs.tar.xz', 'extracted', { overwrite: true })
  await createTar('in', 'created.tar.xz')
  await pipeline(writeTar(readTar(createReadStream('theirs.tar.xz'))), createWriteStream('copied.tar.xz'))`

const tryBoth = `
  import { createTar, extractTar } from 'xz-streams/fs'
  const report = (call) => call.then(() => 'success', (error) => error.code).then(console.log)
  await report(extractTar('theirs.tar.xz', 'extracted'))
  await report(createTar('in', 'created.tar.xz'))`

const UTF8_NAMES = 'mkdir -p d/é; seq 9999 > d/é/text; chmod 755 d/é/text; ln d/é/text hard; ln -s d/é soft'
const OTHER_NAMES = String.raw`echo 1 > $'caf\xe8'; mkdir $'caf\xe9'; echo 2 > $'caf\xe9/\xff'; ln -s $'caf\xe8' link`

t.test('tar archives and files', needs('tar', 'xz'), async (t) => {
  for (const [name, [program, ...args]] of Object.entries(runtimes)) {
    await t.test(name, program ? needsToolbox(program) : {}, async (t) => {
      const isDeno = name === 'Deno'
      async function runOn(tree: string, main: string) {
        const folder = appFolder(t, { 'main.js': main })
        shell(folder, `mkdir in; cd in; ${tree}; tar -cJf ../theirs.tar.xz .`)
        const command = [...args, ...(isDeno ? ['--allow-write', '--allow-sys=uid'] : []), 'main.js']
        return { folder, ...(await runIn(folder, program ? toolbox(program) : process.execPath, ...command)) }
      }

      const { folder, ...result } = await runOn(
        isDeno ? UTF8_NAMES : `${UTF8_NAMES}; ${OTHER_NAMES}`,
        onFiles,
      )
      t.same(result, { status: 0, stdout: '', stderr: '' })
      shell(folder, 'for n in created copied; do mkdir $n; tar -C $n -xf $n.tar.xz; done')
      for (const tree of ['extracted', 'created', 'copied']) {
        t.equal(listing(join(folder, tree)), listing(join(folder, 'in')), tree)
      }
      if (!isDeno) return
      for (const tree of [String.raw`: > $'\xe8'`, String.raw`ln -s $'\xe8' link`]) {
        const { stdout } = await runOn(tree, tryBoth)
        t.match(
          stdout,
          /^TAR_UNSAFE_ERROR\n(?!success)/,
          'a name that is not UTF-8 is refused, and not changed',
        )
      }
    })
  }
})
