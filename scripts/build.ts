// Compiles lib/ into a fresh dist/. "The build" in docs/architecture.md tells what each form is for.
import { spawnSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'esbuild'
import {
  type GetModuleInfo,
  type ManualChunkMeta,
  type OutputOptions,
  type Plugin,
  rollup,
  type RollupBuild,
} from 'rollup'
import ts from 'typescript'
import { writeDeclarations } from './declarations.js'
import { inlineConstants } from './inline-constants.js'
import { shortenProperties, shortNames, withoutMethods } from './internal-names.js'

interface Manifest {
  exports: Record<string, { module?: string }>
  imports: { '#stream': { default: string } }
  bin: { 'xz-streams': string }
  unpkg: string
}

/** Changes the compiled `code` of the module at the path `id`. */
type Edit = (code: string, id: string) => string

/** What to join. A module is named by its path in lib/, without the extension. */
interface Joining {
  /** The name of each file to make, and its module. */
  input: [name: string, module: string][]
  edit: Edit
  /** Modules that decide where chunks are cut, as `FEATURES` does. */
  features?: string[]
  /** Modules to leave out, each with the path to import it from. */
  external?: Record<string, string>
}

/** Its file must lie beside the one that starts it. */
const WORKER = 'threads/xz-worker'
const WORKER_TEXT = 'threads/worker-text'
const SYSTEM = 'system'
/** What stands in for those two in a bundle for the web. */
const IN_BROWSER = `export const workerText = undefined
export const systemSha = () => {}
export const systemCores = () => {}
export const systemMemory = () => {}
export const addressSpaceLeft = () => Infinity
`
/** What a program may use without the others. Modules that the same ones of these need become one chunk. */
const FEATURES = [
  'core/xz-decoder',
  'core/xz-encoder',
  'seek/open-web',
  'streams/compress',
  'streams/decompress',
  'streams/node/compressor',
  'streams/node/decompressor',
  'streams/web/compressor',
  'streams/web/decompressor',
]

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const generation = spawnSync(process.execPath, ['--import=tsx', 'scripts/generate-kernels.ts'], {
  stdio: 'inherit',
})
if (generation.status !== 0) process.exit(1)
rmSync('dist', { recursive: true, force: true })

const { exports, bin, imports, unpkg }: Manifest = JSON.parse(readFileSync('package.json', 'utf8'))
/** The module of each entry but the worker, by its path in lib/ without the extension. */
const entries = Object.values(exports).flatMap(
  ({ module }) => module?.slice('./dist/'.length, -'.js'.length) ?? [],
)
const idOf = (module: string): string => resolve(`dist/${module}.js`)

const { config } = ts.readConfigFile('tsconfig.build.json', ts.sys.readFile)
const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd())
const program = ts.createProgram(fileNames, options)
const checker = program.getTypeChecker()
/** The JavaScript and the declarations of each module. */
const compiled = new Map<string, string>()
program.emit(undefined, (path, text) => compiled.set(resolve(path), text), undefined, false, {
  before: [inlineConstants(checker)],
})
writeDeclarations(compiled, entries)

/** Joins the compiled modules, each as `edit` returns it. */
function join({ input, edit, features = [], external = {} }: Joining): Promise<RollupBuild> {
  const loader: Plugin = {
    name: 'compiled-modules',
    buildStart() {
      for (const module of features)
        this.emitFile({ type: 'chunk', id: idOf(module), preserveSignature: 'allow-extension' })
    },
    resolveId(name, importer) {
      const id = !importer ? name : name.startsWith('.') && resolve(dirname(importer), name)
      const path = Object.entries(external).find(([module]) => idOf(module) === id)?.[1]
      return path ? { id: path, external: true } : id
    },
    // The kernels declare variables that they do not use: see kernels/shared-locals.ts.
    load: (id) => ({
      code: edit(compiled.get(id)!, id),
      moduleSideEffects: isKernel(id) ? 'no-treeshake' : null,
    }),
  }
  return rollup({
    input: Object.fromEntries(input.map(([name, module]) => [name, idOf(module)])),
    plugins: [loader],
    makeAbsoluteExternalsRelative: false,
    treeshake: { moduleSideEffects: (id) => id === idOf(WORKER) },
  })
}

/** The code of one file that has `module` and all that it needs. */
async function joinToText(module: string, edit: Edit): Promise<string> {
  const bundle = await join({ input: [['joined', module]], edit })
  return (await bundle.generate({ inlineDynamicImports: true })).output[0].code
}

async function joinToFiles({ output, ...joining }: Joining & { output: OutputOptions }): Promise<void> {
  const bundle = await join(joining)
  await bundle.write({ hoistTransitiveImports: false, minifyInternalExports: false, ...output })
}

/** A replacement that the result depends on, so it fails if the source has moved on. */
function replace(code: string, pattern: string | RegExp, replacement: string): string {
  const result = code.replace(pattern, replacement)
  if (result === code) throw new Error(`The build expects to find ${pattern}`)
  return result
}

const isKernel = (id: string): boolean => id.endsWith('.generated.js')
const minifyKernel = (code: string): string => transformSync(code, { minify: !process.env.KERNEL_NAMES }).code
const parse = (code: string): ts.SourceFile => ts.createSourceFile('module.js', code, ts.ScriptTarget.Latest)

/** Keeps the names of functions, classes and methods, for stack traces. esbuild leaves a script's top level alone. */
function minify(code: string): string {
  const [exportList = ''] = /^export \{.*\};$/m.exec(code) ?? []
  const script = code.replace(exportList, '').replaceAll('import.meta', 'IMPORT_META')
  const result = transformSync(script, {
    minify: !process.env.KERNEL_NAMES,
    lineLimit: 500,
    target: 'es2022',
  })
  return result.code.replaceAll('IMPORT_META', 'import.meta') + exportList
}

/** A module without comments, and with the worker's text in place of its file. `stream` is an expression. */
function selfContained(code: string, id: string, stream: string): string {
  if (isKernel(id)) return minifyKernel(code)
  if (id === idOf(WORKER_TEXT)) return `export const workerText = ${workerText}`
  const text =
    id === idOf('threads/spawn')
      ? replace(code, 'HAS_WORKER_FILE = true', 'HAS_WORKER_FILE = false')
      : code.replace(/^import (\{.*\}) from '#stream'/m, `const $1 = ${stream}`)
  // Node reads every character at each start, so the indentation is esbuild's two spaces and not TypeScript's four.
  return transformSync(ts.createPrinter({ removeComments: true }).printFile(parse(text))).code
}

const editedForNode = new Map<string, string>()

/** A module as it starts soonest in Node, where it need not compress well. */
function forNode(code: string, id: string): string {
  // Node reads base64 natively. The loop in `bytesOf` gets just hot enough to hold up the compiling of the kernels.
  // A web worker, as in Electron, has no `Buffer`.
  if (id === idOf('kernels/program')) {
    return `export const bytesOf = (text) =>
      globalThis.Buffer?.from(text, 'base64') ?? Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))`
  }
  if (!editedForNode.has(id)) {
    // An `import` of `stream` would load all that it exports lazily.
    editedForNode.set(id, selfContained(code, id, "process.getBuiltinModule('node:stream')"))
  }
  return editedForNode.get(id)!
}

/** A bundler for the web that lacks the condition `module` gets these files too, so they do not count on Node. */
const forRequire: Edit = (code, id) =>
  selfContained(
    code,
    id,
    "globalThis.process?.getBuiltinModule?.('node:stream') ?? require('readable-stream')",
  )

/** The web entry, which runs the worker instead when its address ends in `#worker`. */
function forCdn(code: string, id: string): string {
  if (isKernel(id)) return minifyKernel(code)
  if (id === idOf('web')) return `import './${WORKER}.js'\n${code}`
  if (id === idOf('threads/spawn')) return replace(code, /\.\/xz-worker\.js/g, '#worker')
  if (id !== idOf(WORKER)) return code
  const { end } = parse(code).statements.findLast(ts.isImportDeclaration)!
  return `${code.slice(0, end)}\nif (import.meta.url.endsWith('#worker')) {${code.slice(end)}\n}`
}

/** All that `module` imports statically, and itself. */
function importsOf(module: string, getModuleInfo: GetModuleInfo): Set<string> {
  const ids = new Set([idOf(module)])
  for (const id of ids) for (const next of getModuleInfo(id)!.importedIds) ids.add(next)
  return ids
}

/** Each further file costs a start about a millisecond. */
function fewestChunks(id: string, { getModuleInfo }: ManualChunkMeta): string | undefined {
  if (id !== idOf('web') && importsOf('web', getModuleInfo).has(id)) return 'library'
  if (importsOf('index', getModuleInfo).has(id)) return 'index'
}

/** The worker's script, as a string literal. Its last line names it in stack traces. */
async function textOfWorker(edit: Edit): Promise<string> {
  const code = minify(await joinToText(WORKER, edit))
  return JSON.stringify(`(()=>{'use strict';${code}})()\n//# sourceURL=xz-streams-worker.js`)
}

const input: Joining['input'] = entries.map((module) => [module, module])
const workerText = await textOfWorker(forNode)

const modules = fileNames
  .filter((path) => !/\/lib\/cli\/|\.d\.ts$/.test(path))
  .map((path) => program.getSourceFile(path)!)
const names = shortNames(
  checker,
  modules,
  entries.map((module) => program.getSourceFile(`lib/${module}.ts`)!),
)
const shorten = (code: string): string => shortenProperties(code, names)
await joinToFiles({
  input: [...input, ['chunks/xz-worker', WORKER]],
  features: FEATURES,
  edit: shorten,
  external: { [WORKER_TEXT]: './worker-text.js', [SYSTEM]: './system.js' },
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
})
// Messages have the short names too, so these files need a worker of their own.
const shortText = await textOfWorker(shorten)
writeFileSync('dist/chunks/worker-text.js', `export const workerText = ${shortText}\n`)
writeFileSync('dist/chunks/system.js', shorten(compiled.get(idOf(SYSTEM))!))
writeFileSync('dist/chunks/in-browser.js', IN_BROWSER)
// For a bundler that names no platform, as Rollup by default. Not all of them let `imports` lead to a built-in module.
writeFileSync(imports['#stream'].default, "export { finished, Readable, Transform } from 'node:stream'\n")

const fieldNames = withoutMethods(names, modules)
const edit: Edit = (code, id) => forCdn(shortenProperties(code, fieldNames), id)
writeFileSync(unpkg, minify(await joinToText('web', edit)))

await joinToFiles({
  input,
  edit: forNode,
  output: { dir: 'dist/node', chunkFileNames: '[name].chunk.js', manualChunks: fewestChunks },
})

// Jest runs `import()` only behind a flag.
const commonJs: OutputOptions = { format: 'cjs', entryFileNames: '[name].cjs', dynamicImportInCjs: false }
await joinToFiles({
  input,
  edit: forRequire,
  external: { [WORKER_TEXT]: './worker-text.cjs' },
  output: { ...commonJs, dir: 'dist/cjs', chunkFileNames: '[name].chunk.cjs', manualChunks: fewestChunks },
})
writeFileSync('dist/cjs/worker-text.cjs', `exports.workerText = ${workerText}\n`)

// The command is CommonJS and has its own copy of the library, which spares it the start of Node's ES loader.
await joinToFiles({
  input: [['cli', 'cli/main']],
  edit: forNode,
  external: { [WORKER_TEXT]: '../cjs/worker-text.cjs' },
  output: {
    ...commonJs,
    dir: 'dist/node',
    chunkFileNames: 'cli-[name].cjs',
    plugins: [
      { name: 'import-meta', resolveImportMeta: () => "require('node:url').pathToFileURL(__filename).href" },
    ],
  },
})
chmodSync(bin['xz-streams'], 0o755)
