// Builds a fresh dist/: compiles each module of lib/, and then joins those modules for a CDN, the worker, Node,
// `require` and the command. "The build" in docs/architecture.md tells who gets which.
import { execFileSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transform } from 'esbuild'
import { type InputOption, type ManualChunkMeta, type OutputOptions, type Plugin, rollup } from 'rollup'
import ts from 'typescript'
import { writeDeclarations } from './declarations.js'
import { alias, COMPACT, lookUpBuiltins, minify } from './rollup-plugins.js'

interface Manifest {
  exports: Record<string, { module?: string }>
  bin: { 'xz-streams': string }
  unpkg: string
}

const WORKER_TEXT = 'dist/threads/worker-text.js'
/** Where the worker's text will do, no mention of its file is left for a bundler to follow. */
const NO_WORKER_FILE = { 'dist/threads/worker-file.js': 'dist/threads/no-worker.js' }
/** Jest runs `import()` only behind a flag. */
const COMMON_JS: OutputOptions = { format: 'cjs', entryFileNames: '[name].cjs', dynamicImportInCjs: false }

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const { exports, bin, unpkg }: Manifest = JSON.parse(readFileSync('package.json', 'utf8'))
/** The name and the module of each entry, such as `web` and dist/web.js. */
const entries = Object.fromEntries(
  Object.values(exports).flatMap(({ module }) => (module ? [[basename(module, '.js'), module]] : [])),
)

execFileSync(process.execPath, ['--import=tsx', 'scripts/generate-kernels.ts'], { stdio: 'inherit' })
rmSync('dist', { recursive: true, force: true })
compileModules()
await joinSingleFile()
await joinWorkerText()
await joinForNode()
await joinForRequire()
await joinCommand()

/** The compiler's output, as it is, is what bundlers and browsers get. All else is joined from it. */
function compileModules(): void {
  const { config } = ts.readConfigFile('tsconfig.build.json', ts.sys.readFile)
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd())
  const declarations = new Map<string, string>()
  ts.createProgram(fileNames, options).emit(undefined, (path, text) => {
    if (path.endsWith('.d.ts')) declarations.set(resolve(path), text)
    else ts.sys.writeFile(path, text)
  })
  writeDeclarations(declarations, Object.keys(entries))
}

async function joinSingleFile(): Promise<void> {
  const standIns = alias({
    'dist/threads/worker-file.js': 'dist/threads/worker-in-same-file.js',
    [WORKER_TEXT]: 'dist/threads/no-worker.js',
  })
  await join('dist/single-file.js', standIns, { file: unpkg, inlineDynamicImports: true })
}

async function joinWorkerText(): Promise<void> {
  const bundle = await rollup({ input: 'dist/threads/xz-worker.js', plugins: [minify] })
  const { output } = await bundle.generate({ inlineDynamicImports: true })
  // It has no exports, so esbuild takes it for a script, and shortens only local names.
  const { code } = await transform(output[0].code, { ...COMPACT, minifyIdentifiers: true })
  // The last line names the script in stack traces.
  const text = `(() => {'use strict';${code}})()\n//# sourceURL=xz-streams-worker.js`
  writeFileSync(WORKER_TEXT, `export const workerText = ${JSON.stringify(text)}\n`)
}

async function joinForNode(): Promise<void> {
  const standIns = alias({ ...NO_WORKER_FILE, '#stream': 'dist/platform/stream-of-node.js' })
  await join(entries, standIns, {
    dir: 'dist/node',
    chunkFileNames: '[name].chunk.js',
    manualChunks: fewestChunks,
  })
}

async function joinForRequire(): Promise<void> {
  const standIns = alias({ ...NO_WORKER_FILE, '#stream': 'dist/platform/stream-of-either.js' })
  await join(entries, standIns, {
    ...COMMON_JS,
    dir: 'dist/cjs',
    chunkFileNames: '[name].chunk.cjs',
    manualChunks: (id, meta) => (id === resolve(WORKER_TEXT) ? 'worker-text' : fewestChunks(id, meta)),
  })
}

/** CommonJS spares it the start of Node's ES loader. With chunks of its own, it reads the encoder only to compress. */
async function joinCommand(): Promise<void> {
  const standIns = alias({
    ...NO_WORKER_FILE,
    '#stream': 'dist/platform/stream-of-node.js',
    [WORKER_TEXT]: { external: '../cjs/worker-text.chunk.cjs' },
  })
  await join({ cli: 'dist/cli/main.js' }, standIns, {
    ...COMMON_JS,
    dir: 'dist/node',
    chunkFileNames: 'cli-[name].cjs',
  })
  chmodSync(bin['xz-streams'], 0o755)
}

/** `input` is one module, or has the name of each file to make and its module. */
async function join(input: InputOption, standIns: Plugin, output: OutputOptions): Promise<void> {
  const bundle = await rollup({
    input,
    plugins: [standIns, lookUpBuiltins, minify],
    external: ['web-streams-polyfill'],
    makeAbsoluteExternalsRelative: false,
    treeshake: { moduleSideEffects: false },
  })
  await bundle.write({ minifyInternalExports: false, ...output })
}

/** Each further file slows a start, so all that the web entry needs is one chunk. */
function fewestChunks(id: string, { getModuleInfo }: ManualChunkMeta): string | undefined {
  const needed = new Set(getModuleInfo(resolve('dist/web.js'))!.importedIds)
  for (const known of needed) for (const next of getModuleInfo(known)!.importedIds) needed.add(next)
  return needed.has(id) ? 'library' : undefined
}
