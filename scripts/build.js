// Compiles lib/ into a fresh dist/. "The build" in docs/architecture.md tells what each form is for.
import { spawnSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'esbuild'
import { rollup } from 'rollup'
import { tsImport } from 'tsx/esm/api'
import ts from 'typescript'
import { inlineConstants } from './inline-constants.js'
import { shortenProperties, shortNames } from './internal-names.js'

/** Its file must lie beside the one that starts it. */
const WORKER = 'threads/xz-worker'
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

const { bytesOf } = await tsImport('../lib/kernels/program.ts', import.meta.url)
const inBase64 = (literal) => JSON.stringify(Buffer.from(bytesOf(JSON.parse(literal))).toString('base64'))

/** A module as it starts soonest in Node, where it need not compress well. */
function forNode(code, id) {
  // Node reads base64 natively. The loop in `bytesOf` gets just hot enough to hold up the compiling of the kernels.
  if (id === idOf('kernels/program')) return "export const bytesOf = (text) => Buffer.from(text, 'base64')"
  if (id.endsWith('.generated.js')) {
    const program = code.replace(/(?<=^ *wasm: )".*"/m, inBase64)
    return transformSync(program, { minify: !process.env.KERNEL_NAMES }).code
  }
  // An `import` of `stream` would load all that it exports lazily.
  const text = code.replace(
    /^import (\{.*\}) from '#stream'/m,
    "const $1 = process.getBuiltinModule('node:stream')",
  )
  return ts
    .createPrinter({ removeComments: true })
    .printFile(ts.createSourceFile(id, text, ts.ScriptTarget.Latest))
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
  input: entries.map((module) => [module === WORKER ? 'chunks/xz-worker' : module, module]),
  features: FEATURES,
  edit: (code) => shortenProperties(code, names),
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
})

await join({
  input: entries.filter((module) => module !== WORKER).map((module) => [module, module]),
  edit: forNode,
  output: {
    dir: 'dist/node',
    chunkFileNames: '[name].chunk.js',
    // Each further file costs a start about a millisecond.
    manualChunks(id, { getModuleInfo }) {
      if (id !== idOf('web') && importsOf('web', getModuleInfo).has(id)) return 'library'
      if (importsOf('index', getModuleInfo).has(id)) return 'index'
    },
  },
})

// The worker shares no file with the code that starts it: webpack would warn of a cycle.
await join({ input: [['xz-worker', WORKER]], edit: forNode, output: { dir: 'dist/node' } })

// The command is CommonJS and has its own copy of the library, which spares it the start of Node's ES loader.
await join({
  input: [['cli', 'cli/main']],
  edit: forNode,
  output: {
    dir: 'dist/node',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: 'cli-[name].cjs',
    plugins: [{ resolveImportMeta: () => "require('node:url').pathToFileURL(__filename).href" }],
  },
})
chmodSync(bin['xz-streams'], 0o755)
