// Compiles lib/ into a fresh dist/. "The build" in docs/architecture.md tells what each form is for.
import { spawnSync } from 'node:child_process'
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { transformSync } from 'esbuild'
import { rollup } from 'rollup'
import { tsImport } from 'tsx/esm/api'
import ts from 'typescript'

/** Its file must lie beside the one that starts it. */
const WORKER = 'threads/xz-worker'
const WORKER_TEXT = 'threads/worker-text'
const SYSTEM = 'system'
/** What stands in for those two in a bundle for the web. */
const IN_BROWSER = `export const workerText = undefined
export const systemSha256 = () => {}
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

const { writeDeclarations } = await tsImport('./declarations.ts', import.meta.url)
const { inlineConstants } = await tsImport('./inline-constants.ts', import.meta.url)
const { shortenProperties, shortNames, withoutMethods } = await tsImport(
  './internal-names.ts',
  import.meta.url,
)
const { bytesOf } = await tsImport('../lib/kernels/program.ts', import.meta.url)
const { exports, bin, imports, unpkg } = JSON.parse(readFileSync('package.json', 'utf8'))
/** The module of each entry but the worker, by its path in lib/ without the extension. */
const entries = Object.values(exports).flatMap(
  ({ module }) => module?.slice('./dist/'.length, -'.js'.length) ?? [],
)
const idOf = (module) => resolve(`dist/${module}.js`)

const { fileNames, options } = ts.getParsedCommandLineOfConfigFile('tsconfig.build.json', {}, ts.sys)
const program = ts.createProgram(fileNames, options)
const checker = program.getTypeChecker()
/** The JavaScript and the declarations of each module. */
const compiled = new Map()
program.emit(undefined, (path, text) => compiled.set(resolve(path), text), undefined, false, {
  before: [inlineConstants(checker)],
})
writeDeclarations(compiled, entries)

/**
 * Joins the compiled modules, each as `edit` returns it. `input` has a module for the name of each file. A module
 * in `external` is left out, and imported from the path given. Without `output`, this returns the one file's code.
 */
async function join({ input, edit, features = [], external = {}, output }) {
  const loader = {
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
      code: edit(compiled.get(id), id),
      moduleSideEffects: isKernel(id) ? 'no-treeshake' : null,
    }),
  }
  const bundle = await rollup({
    input: Object.fromEntries(input.map(([name, module]) => [name, idOf(module)])),
    plugins: [loader],
    makeAbsoluteExternalsRelative: false,
    treeshake: { moduleSideEffects: (id) => id === idOf(WORKER) },
  })
  if (!output) return (await bundle.generate({ inlineDynamicImports: true })).output[0].code
  await bundle.write({ hoistTransitiveImports: false, minifyInternalExports: false, ...output })
}

/** A replacement that the result depends on, so it fails if the source has moved on. */
function replace(code, pattern, replacement) {
  const result = code.replace(pattern, replacement)
  if (result === code) throw new Error(`The build expects to find ${pattern}`)
  return result
}

const isKernel = (id) => id.endsWith('.generated.js')
const minifyKernel = (code) => transformSync(code, { minify: !process.env.KERNEL_NAMES }).code
const parse = (code) => ts.createSourceFile('module.js', code, ts.ScriptTarget.Latest)
const inBase64 = (literal) => JSON.stringify(Buffer.from(bytesOf(JSON.parse(literal))).toString('base64'))

/** Keeps the names of functions, classes and methods, for stack traces. esbuild leaves a script's top level alone. */
function minify(code) {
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
function selfContained(code, id, stream) {
  if (isKernel(id)) return minifyKernel(code)
  if (id === idOf(WORKER_TEXT)) return `export const workerText = ${workerText}`
  const text =
    id === idOf('threads/spawn')
      ? replace(code, 'HAS_WORKER_FILE = true', 'HAS_WORKER_FILE = false')
      : code.replace(/^import (\{.*\}) from '#stream'/m, `const $1 = ${stream}`)
  // Node reads every character at each start, so the indentation is esbuild's two spaces and not TypeScript's four.
  return transformSync(ts.createPrinter({ removeComments: true }).printFile(parse(text))).code
}

const editedForNode = new Map()

/** A module as it starts soonest in Node, where it need not compress well. */
function forNode(code, id) {
  // Node reads base64 natively. The loop in `bytesOf` gets just hot enough to hold up the compiling of the kernels.
  if (id === idOf('kernels/program')) return "export const bytesOf = (text) => Buffer.from(text, 'base64')"
  if (!editedForNode.has(id)) {
    const text = isKernel(id) ? code.replace(/(?<=^ *wasm: )".*"/m, inBase64) : code
    // An `import` of `stream` would load all that it exports lazily.
    editedForNode.set(id, selfContained(text, id, "process.getBuiltinModule('node:stream')"))
  }
  return editedForNode.get(id)
}

/** A bundler for the web that lacks the condition `module` gets these files too, so they do not count on Node. */
const forRequire = (code, id) =>
  selfContained(
    code,
    id,
    "globalThis.process?.getBuiltinModule?.('node:stream') ?? require('readable-stream')",
  )

/** The web entry, which runs the worker instead when its address ends in `#worker`. */
function forCdn(code, id) {
  if (isKernel(id)) return minifyKernel(code)
  if (id === idOf('web')) return `import './${WORKER}.js'\n${code}`
  if (id === idOf('threads/spawn')) return replace(code, /\.\/xz-worker\.js/g, '#worker')
  if (id !== idOf(WORKER)) return code
  const { end } = parse(code).statements.findLast(ts.isImportDeclaration)
  return `${code.slice(0, end)}\nif (import.meta.url.endsWith('#worker')) {${code.slice(end)}\n}`
}

/** All that `module` imports statically, and itself. */
function importsOf(module, getModuleInfo) {
  const ids = new Set([idOf(module)])
  for (const id of ids) for (const next of getModuleInfo(id).importedIds) ids.add(next)
  return ids
}

/** Each further file costs a start about a millisecond. */
function fewestChunks(id, { getModuleInfo }) {
  if (id !== idOf('web') && importsOf('web', getModuleInfo).has(id)) return 'library'
  if (importsOf('index', getModuleInfo).has(id)) return 'index'
}

/** The worker's script, as a string literal. Its last line names it in stack traces. */
async function textOfWorker(edit) {
  const code = minify(await join({ input: [['worker', WORKER]], edit }))
  return JSON.stringify(`(()=>{'use strict';${code}})()\n//# sourceURL=xz-streams-worker.js`)
}

const input = entries.map((module) => [module, module])
const workerText = await textOfWorker(forNode)

const modules = fileNames
  .filter((path) => !/\/lib\/cli\/|\.d\.ts$/.test(path))
  .map((path) => program.getSourceFile(path))
const names = shortNames(
  checker,
  modules,
  entries.map((module) => program.getSourceFile(`lib/${module}.ts`)),
)
const shorten = (code) => shortenProperties(code, names)
await join({
  input: [...input, ['chunks/xz-worker', WORKER]],
  features: FEATURES,
  edit: shorten,
  external: { [WORKER_TEXT]: './worker-text.js', [SYSTEM]: './system.js' },
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js' },
})
// Messages have the short names too, so these files need a worker of their own.
const shortText = await textOfWorker(shorten)
writeFileSync('dist/chunks/worker-text.js', `export const workerText = ${shortText}\n`)
writeFileSync('dist/chunks/system.js', shorten(compiled.get(idOf(SYSTEM))))
writeFileSync('dist/chunks/in-browser.js', IN_BROWSER)
// For a bundler that names no platform, as Rollup by default. Not all of them let `imports` lead to a built-in module.
writeFileSync(imports['#stream'].default, "export { finished, Readable, Transform } from 'node:stream'\n")

const fieldNames = withoutMethods(names, modules)
const edit = (code, id) => forCdn(shortenProperties(code, fieldNames), id)
writeFileSync(unpkg, minify(await join({ input: [['web', 'web']], edit })))

await join({
  input,
  edit: forNode,
  output: { dir: 'dist/node', chunkFileNames: '[name].chunk.js', manualChunks: fewestChunks },
})

// Jest runs `import()` only behind a flag.
const commonJs = { format: 'cjs', entryFileNames: '[name].cjs', dynamicImportInCjs: false }
await join({
  input,
  edit: forRequire,
  external: { [WORKER_TEXT]: './worker-text.cjs' },
  output: { ...commonJs, dir: 'dist/cjs', chunkFileNames: '[name].chunk.cjs', manualChunks: fewestChunks },
})
writeFileSync('dist/cjs/worker-text.cjs', `exports.workerText = ${workerText}\n`)

// The command is CommonJS and has its own copy of the library, which spares it the start of Node's ES loader.
await join({
  input: [['cli', 'cli/main']],
  edit: forNode,
  external: { [WORKER_TEXT]: '../cjs/worker-text.cjs' },
  output: {
    ...commonJs,
    dir: 'dist/node',
    chunkFileNames: 'cli-[name].cjs',
    plugins: [{ resolveImportMeta: () => "require('node:url').pathToFileURL(__filename).href" }],
  },
})
chmodSync(bin['xz-streams'], 0o755)
