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
for (const args of [
  ['--import=tsx', 'scripts/generate-kernels.ts'],
  [tsc, '-p', 'tsconfig.build.json'],
]) {
  if (spawnSync(process.execPath, args, { stdio: 'inherit' }).status !== 0) process.exit(1)
}

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'))
// The worker must lie beside the file that starts it.
const input = { 'xz-worker': 'dist/threads/xz-worker.js' }
for (const path of Object.values(exports).flatMap((entry) => entry.node ?? [])) {
  const [, name] = /dist\/node\/(.*)\.js$/.exec(path)
  input[name] = `dist/${name}.js`
}
const external = (id) => !id.startsWith('.') && !isAbsolute(id)
const bundle = await rollup({ input, external })
await bundle.write({ dir: 'dist/node', chunkFileNames: '[name].chunk.js', minifyInternalExports: false })

// The command is CommonJS and has its own copy of the library, which spares it the start of Node's ES loader.
const command = await rollup({
  input: { cli: 'dist/cli/main.js' },
  external,
  treeshake: { moduleSideEffects: false },
})
await command.write({
  dir: 'dist/node',
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: 'cli-[name].cjs',
  paths: { '#stream': 'node:stream' },
  plugins: [{ resolveImportMeta: () => "require('node:url').pathToFileURL(__filename).href" }],
})
chmodSync(bin['xz-streams'], 0o755)
