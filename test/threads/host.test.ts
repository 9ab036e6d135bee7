// A worker leaves the program that starts it alone.
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import t from 'tap'
import { project } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'
import { nodes, runModule } from '../helpers/threads.js'
import { needsToolbox, NODE_24, toolbox } from '../helpers/toolbox.js'
import { needs, run, tryRun } from '../helpers/tools.js'

const BUN = '@oven/bun-linux-x64/bin/bun'
const DENO = '@deno/linux-x64-glibc/deno'
/** The joined file also in a coverage run, whose modules Deno could not resolve. */
const packedEntry = join(project, 'node_modules/xz-streams/dist/node/index.js')

/** Statements that use the package `xz`, and throw unless a worker does the work. */
const useWorker = `
  const compressor = xz.createXzCompressor({ threads: 2 })
  await compressor.end('abc').toArray()
  if (compressor.threads !== 2) throw new Error('No worker ran');`
const main = `import * as xz from 'xz-streams';${useWorker}`

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as { port: number }
  await once(server.close(), 'close')
  return port
}

for (const { name, program, needs } of nodes) {
  t.test(name, needs(), async (t) => {
    const inShell = (script: string, code: string) =>
      run('sh', ['-c', script, program, code], undefined, root).toString().trim()
    const node = '"$0" --input-type=module -e "$1"'

    for (const descriptor of [1, 2]) {
      const code = `${main} process.getBuiltinModule('fs').writeFileSync(${descriptor}, Buffer.alloc(4e6))`
      // The reader takes one byte and then pauses, so the pipe fills.
      const script = `${node} ${descriptor}>&1 | { dd bs=1 count=1 2>/dev/null; sleep 0.1; cat; } | wc -c`
      t.equal(inShell(script, code), '4000000', `a pipe on descriptor ${descriptor} still blocks`)
    }

    const preload = `
      require('fs').writeSync(1, 'preloaded ')
      require('net').createServer().listen(${await freePort()}, '127.0.0.1').unref()`
    const path = join(t.testdir({ 'preload.cjs': preload }), 'preload.cjs')
    for (const flag of ['--require', '--import']) {
      t.equal(
        inShell(`NODE_OPTIONS='${flag} "${path}"' ${node}`, main),
        'preloaded',
        `${flag} in NODE_OPTIONS`,
      )
      t.equal(runModule(main, [flag, path], program), 'preloaded', `${flag} as an argument`)
    }

    const report = `require('worker_threads').parentPort.postMessage({
      granted: ['fs.read', 'fs.write', 'child', 'worker'].filter((scope) => process.permission?.has(scope) ?? true),
    });`
    const probing = `
      const threading = process.getBuiltinModule('worker_threads')
      threading.Worker = class extends threading.Worker {
        constructor(code, settings) {
          super(${JSON.stringify(report)} + code, settings)
          this.once('message', ({ granted }) => console.log('granted:', ...granted))
        }
      };${main}`
    const isStable = runModule(
      `console.log(process.allowedNodeEnvironmentFlags.has('--permission'))`,
      [],
      program,
    )
    const flags = [
      isStable === 'true' ? '--permission' : '--experimental-permission',
      '--allow-fs-read=*',
      '--allow-worker',
    ]
    t.equal(
      runModule(probing, [], program),
      'granted: fs.read fs.write child worker',
      'without the permission model',
    )
    t.equal(runModule(probing, flags, program), 'granted:', 'with it')
    t.equal(
      inShell(`NODE_OPTIONS='${flags.join(' ')}' ${node}`, probing),
      'granted:',
      'with it in NODE_OPTIONS',
    )

    const ends = {
      'by itself': `process.once('beforeExit', () => (process.exitCode = 7))`,
      'amid work': `
        const busy = xz.createXzCompressor({ threads: 2, extreme: true }).resume()
        busy.write(process.getBuiltinModule('crypto').randomBytes(1 << 20).toString('hex'), () => process.exit(7))`,
    }
    for (const [way, code] of Object.entries(ends)) {
      const { status, stderr } = tryRun(program, ['--input-type=module', '-e', main + code], undefined, root)
      t.same({ status, stderr }, { status: 7, stderr: '' }, `the host exits ${way}`)
    }
  })
}

for (const [name, program, ...flags] of [
  ['Bun', BUN, '--no-install'],
  ['Deno', DENO, 'run', '--no-config'],
]) {
  t.test(`${name} prints nothing of its own, and preloads once`, needsToolbox(program), async (t) => {
    const folder = t.testdir({
      'main.mjs': `import * as xz from '${packedEntry}';${useWorker}`,
      'preload.mjs': `import { writeSync } from 'node:fs'; writeSync(1, 'preloaded ')`,
    })
    const args = [...flags, '--preload', './preload.mjs', 'main.mjs']
    const { status, stdout, stderr } = tryRun(toolbox(program), args, '', folder)
    t.same([status, stdout.toString(), stderr], [0, 'preloaded ', ''])
  })
}

// A single executable with `useSnapshot` starts in the same way, and takes a further tool to make.
t.test('a program that starts from a snapshot has threads', needsToolbox(NODE_24), async (t) => {
  const folder = t.testdir()
  const contents = `
    const xz = require('./dist/cjs/index.cjs')
    require('v8').startupSnapshot.setDeserializeMainFunction(async () => { ${useWorker} console.log('done') })`
  const [outfile, blob] = [join(folder, 'main.cjs'), `--snapshot-blob=${join(folder, 'main.blob')}`]
  buildSync({ stdin: { contents, resolveDir: root }, bundle: true, platform: 'node', outfile })
  run(toolbox(NODE_24), [blob, '--build-snapshot', outfile])
  t.equal(run(toolbox(NODE_24), [blob]).toString(), 'done\n')
})

t.test(
  'Deno asks for no permission on a terminal',
  { ...needs('script'), ...needsToolbox(DENO) },
  async (t) => {
    const code = `import * as xz from '${packedEntry}';${useWorker} console.log('done')`
    const folder = t.testdir({ 'main.mjs': code })
    for (const flags of ['', '--allow-sys']) {
      const command = `DENO_NO_UPDATE_CHECK=1 timeout --foreground 30 '${toolbox(DENO)}' run --no-config ${flags} main.mjs`
      t.equal(
        tryRun('script', ['-qec', command, '/dev/null'], '', folder).stdout.toString().trim(),
        'done',
        flags,
      )
    }
  },
)
