// Builds a fresh dist/: compiles each module of lib/, and then joins those modules for Node, for `require` and for
// a CDN. "The build" in docs/architecture.md tells who gets which.
import { execFileSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type InputOption, type ManualChunkMeta, type OutputOptions, type Plugin, rollup } from 'rollup'
import ts from 'typescript'
import { writeDeclarations } from './declarations.js'
import { alias, lookUpBuiltins, minify } from './rollup-plugins.js'

interface Manifest {
  exports: Record<string, { module?: string }>
  bin: { 'xz-streams': string }
  unpkg: string
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const { exports, bin, unpkg }: Manifest = JSON.parse(readFileSync('package.json', 'utf8'))
/** The names of the entries, such as `web` for dist/web.js. */
const entries = Object.values(exports).flatMap(
  ({ module }) => module?.slice('./dist/'.length, -'.js'.length) ?? [],
)
const entriesIn = (folder: string): Record<string, string> =>
  Object.fromEntries(entries.map((name) => [`${folder}/${name}`, `dist/${name}.js`]))

execFileSync(process.execPath, ['--import=tsx', 'scripts/generate-kernels.ts'], { stdio: 'inherit' })
rmSync('dist', { recursive: true, force: true })
compileModules()
await joinSingleFile()
await joinWorkerText()
await joinForNode()
await joinForRequire()

/** The compiler's output, as it is, is what bundlers and browsers get. All else is joined from it. */
function compileModules(): void {
  const { config } = ts.readConfigFile('tsconfig.build.json', ts.sys.readFile)
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd())
  const declarations = new Map<string, string>()
  ts.createProgram(fileNames, options).emit(undefined, (path, text) => {
    if (path.endsWith('.d.ts')) declarations.set(resolve(path), text)
    else ts.sys.writeFile(path, text)
  })
  writeDeclarations(declarations, entries)
}

async function joinSingleFile(): Promise<void> {
  const standIns = alias({
    'dist/threads/worker-file.js': 'dist/threads/worker-in-same-file.js',
    'dist/threads/worker-text.js': 'dist/threads/no-worker.js',
  })
  await join('dist/single-file.js', [standIns], { file: unpkg, inlineDynamicImports: true })
}

async function joinWorkerText(): Promise<void> {
  const bundle = await rollup({ input: 'dist/threads/xz-worker.js', plugins: [minify] })
  const { output } = await bundle.generate({ format: 'iife', inlineDynamicImports: true })
  // The last line names the script in stack traces.
  const text = `${output[0].code}//# sourceURL=xz-streams-worker.js`
  writeFileSync('dist/threads/worker-text.js', `export const workerText = ${JSON.stringify(text)}\n`)
}

async function joinForNode(): Promise<void> {
  const standIns = alias({
    '#stream': 'dist/platform/stream-of-node.js',
    'dist/threads/worker-file.js': 'dist/threads/no-worker.js',
  })
  await join(entriesIn('node'), [standIns, lookUpBuiltins], {
    dir: 'dist',
    chunkFileNames: 'node/[name].chunk.js',
    manualChunks: fewestChunks,
  })
}

/** The command is one more entry here, which spares it the start of Node's loader for ES modules. */
async function joinForRequire(): Promise<void> {
  const standIns = alias({
    '#stream': 'dist/platform/stream-of-either.js',
    'dist/threads/worker-file.js': 'dist/threads/no-worker.js',
  })
  await join({ ...entriesIn('cjs'), 'node/cli': 'dist/cli/main.js' }, [standIns, lookUpBuiltins], {
    format: 'cjs',
    dir: 'dist',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'cjs/[name].chunk.cjs',
    // Jest runs `import()` only behind a flag.
    dynamicImportInCjs: false,
  })
  chmodSync(bin['xz-streams'], 0o755)
}

/** `input` is one module, or has the name of each file to make and its module. */
async function join(input: InputOption, plugins: Plugin[], output: OutputOptions): Promise<void> {
  const bundle = await rollup({
    input,
    plugins: [...plugins, minify],
    external: ['web-streams-polyfill'],
    treeshake: { moduleSideEffects: false },
  })
  await bundle.write({ minifyInternalExports: false, ...output })
}

/** Each further ES module costs a start about a millisecond, so all that the web entry needs is one file. */
function fewestChunks(id: string, { getModuleInfo }: ManualChunkMeta): string | undefined {
  const isImportedBy = (entry: string): boolean => {
    const ids = new Set(getModuleInfo(resolve(entry))!.importedIds)
    for (const known of ids) for (const next of getModuleInfo(known)!.importedIds) ids.add(next)
    return ids.has(id)
  }
  return isImportedBy('dist/web.js') ? 'library' : undefined
}
