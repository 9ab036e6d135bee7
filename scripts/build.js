// Compiles lib/ into a fresh dist/, one file a module, which lets bundlers drop what a program does not use.
// dist/node/ has the same code joined into a few files: Node takes a millisecond to load each module, in
// every process and again in every worker.
import { spawnSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { rollup } from 'rollup'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
rmSync('dist', { recursive: true, force: true })
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' })
if (status !== 0) process.exit(1)

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'))
const commands = Object.values(bin)
// The worker must lie beside the file that starts it.
const input = { 'xz-worker': 'dist/threads/xz-worker.js' }
for (const path of [...Object.values(exports).flatMap((entry) => entry.node ?? []), ...commands]) {
  const [, name] = /dist\/node\/(.*)\.js$/.exec(path)
  input[name] = `dist/${name}.js`
}
const bundle = await rollup({ input, external: (id) => !id.startsWith('.') && !isAbsolute(id) })
await bundle.write({ dir: 'dist/node', chunkFileNames: '[name].chunk.js', minifyInternalExports: false })
for (const command of commands) chmodSync(command, 0o755)
