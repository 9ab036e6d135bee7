// Compiles lib/ into a fresh dist/. "The build" in docs/architecture.md tells what each form is for.
import { spawnSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync } from 'node:fs'
import { basename, dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'esbuild'
import { rollup } from 'rollup'
import ts from 'typescript'
import { inlineConstants } from './inline-constants.js'
import { shortenProperties, shortNames } from './internal-names.js'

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

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'))
/** Each entry's module, by its path in lib/ without the extension. */
const entries = Object.values(exports).flatMap(
  ({ types }) => types?.slice('./dist/'.length, -'.d.ts'.length) ?? [],
)
const idOf = (module) => resolve(`dist/${module}.js`)

const { fileNames, options } = ts.getParsedCommandLineOfConfigFile('tsconfig.build.json', {}, ts.sys)
const program = ts.createProgram(fileNames, options)
const checker = program.getTypeChecker()
/** The JavaScript of each module. Only the declarations are written as they are. */
const compiled = new Map()
const write = (path, text) =>
  path.endsWith('.js') ? compiled.set(resolve(path), text) : ts.sys.writeFile(path, text)
program.emit(undefined, write, undefined, false, { before: [inlineConstants(checker)] })

/** Joins the compiled modules, each as `edit` returns it. `input` has a module for the name of each file. */
async function join({ input, edit, features = [], output }) {
  const modules = {
    buildStart() {
      for (const module of features)
        this.emitFile({ type: 'chunk', id: idOf(module), preserveSignature: 'allow-extension' })
    },
    resolveId: (id, importer) => (!importer ? id : id.startsWith('.') && resolve(dirname(importer), id)),
    load: (id) => edit(compiled.get(id), id),
  }
  const bundle = await rollup({
    input: Object.fromEntries(input.map(([name, module]) => [name, idOf(module)])),
    plugins: [modules],
    treeshake: { moduleSideEffects: false },
  })
  await bundle.write({ hoistTransitiveImports: false, minifyInternalExports: false, ...output })
}

/** Leaves an engine less to read at each start. Code that people wrote keeps its names and its lines. */
function condense(code, id) {
  if (id.endsWith('.generated.js') && !process.env.KERNEL_NAMES)
    return transformSync(code, { minify: true }).code
  return ts
    .createPrinter({ removeComments: true })
    .printFile(ts.createSourceFile(id, code, ts.ScriptTarget.Latest))
}

/** An `import` of Node's `stream` would load all that it exports lazily, which takes a millisecond. */
function forNode(code, id) {
  return condense(
    code.replace(/^import (\{.*\}) from '#stream'/m, "const $1 = process.getBuiltinModule('node:stream')"),
    id,
  )
}

/** All that `module` imports statically, and itself. */
function importsOf(module, getModuleInfo) {
  const ids = new Set([idOf(module)])
  for (const id of ids) for (const next of getModuleInfo(id).importedIds) ids.add(next)
  return ids
}

const names = shortNames(
  checker,
  fileNames.filter((path) => !/\/lib\/cli\/|\.d\.ts$/.test(path)).map((path) => program.getSourceFile(path)),
  entries.map((module) => program.getSourceFile(`lib/${module}.ts`)),
)
await join({
  // The worker must lie beside the file that starts it.
  input: entries.map((module) => [module.replace('threads/', 'chunks/'), module]),
  features: FEATURES,
  edit: (code) => shortenProperties(code, names),
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
})

await join({
  input: entries.map((module) => [basename(module), module]),
  edit: forNode,
  output: {
    dir: 'dist/node',
    chunkFileNames: '[name].chunk.js',
    // Each further file costs a start about a millisecond, and a worker has to load it again.
    manualChunks(id, { getModuleInfo }) {
      if (id !== idOf('web') && importsOf('web', getModuleInfo).has(id)) return 'library'
      if (importsOf('index', getModuleInfo).has(id)) return 'index'
    },
  },
})

// The command is CommonJS and has its own copy of the library, which spares it the start of Node's ES loader.
await join({
  input: [['cli', 'cli/main']],
  edit: forNode,
  output: {
    dir: 'dist/node',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'cli-[name].cjs',
    minifyInternalExports: false,
    plugins: [{ resolveImportMeta: () => "require('node:url').pathToFileURL(__filename).href" }],
  },
})
chmodSync(bin['xz-streams'], 0o755)
