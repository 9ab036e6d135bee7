// Makes the module that holds both back ends of one program: the kernels that a `program.source.ts` exports.
import { dirname, relative } from 'node:path'
import ts from 'typescript'
import { scriptOf } from './javascript.js'
import { exportedPlace, isOwn, type Layout, layOut } from './layout.js'
import { BUILTINS, declarationOf, KERNELS, refuse } from './source.js'
import { readKernels } from './statements.js'
import { wasmOf } from './wasm.js'

/** What a `program.source.ts` exports, and the state that it leads to. */
export interface Entry {
  checker: ts.TypeChecker
  layout: Layout
  functions: ts.FunctionDeclaration[]
}

/** Returns the text of `program.generated.ts` for each of the `program.source.ts` at `paths`. */
export async function generatePrograms(paths: readonly string[]): Promise<string[]> {
  const sources = parseSources(paths)
  return Promise.all(paths.map((path) => moduleOf(entryOf(sources, path), dirname(path))))
}

export function parseSources(paths: readonly string[]): ts.Program {
  const options = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] }
  return ts.createProgram([...paths, BUILTINS], options)
}

export function entryOf(sources: ts.Program, path: string): Entry {
  const checker = sources.getTypeChecker()
  const exports = checker
    .getExportsOfModule(checker.getSymbolAtLocation(sources.getSourceFile(path)!)!)
    .map((symbol) => declarationOf(checker, symbol)!)
  const functions = exports.filter(ts.isFunctionDeclaration)
  for (const declaration of functions) {
    const isPlain = [declaration, ...declaration.parameters].every(
      ({ type }) => type?.kind === ts.SyntaxKind.NumberKeyword || type?.kind === ts.SyntaxKind.VoidKeyword,
    )
    if (!isPlain) refuse(declaration, 'An exported function takes and returns only numbers')
  }
  return { checker, layout: layOut(checker, exports), functions }
}

async function moduleOf({ checker, layout, functions }: Entry, folder: string): Promise<string> {
  const kernels = readKernels(checker, layout, functions, false)
  const wasm = await wasmOf(readKernels(checker, layout, functions, true), functions.length)
  const places = [...layout.places.values()]
  const registers = exportedPlace(layout, 'fields')?.fieldNames ?? []
  const staging = exportedPlace(layout, 'scratch')
  const tables = places.find(({ kind }) => kind === 'growingTables')
  const arrays = places.filter(isOwn).sort((a, b) => a.index - b.index)
  const signatures = kernels.slice(0, functions.length).map(({ name, parameters, type }) => {
    const list = parameters.map((parameter) => `${parameter.name}: number`)
    return `${name}(${list.join(', ')}): ${type}`
  })
  const runtime = relative(folder, KERNELS).replaceAll('\\', '/')
  const text = `// Generated from program.source.ts by \`npm run generate\`. Read and edit the *.source.ts files.
    // @ts-nocheck
    import { compiledOnWorkerd } from '${runtime}/instances.js'
    import type { Program, ScriptProgram } from '${runtime}/program.js'
    export interface Kernels {\n${signatures.join('\n')}\n}
    export interface Registers {\n${registers.map((name) => `${name}: number`).join('\n')}\n}
    export const enum Own { ${[...arrays, ...(tables ? [tables] : [])].map(({ name }) => name).join(', ')} }
    export const scriptProgram: ScriptProgram<Kernels, Registers> = {
      registers: { ${registers.map((name, index) => `${name}: ${index}`).join(', ')} },
      fieldCount: ${layout.fieldCount},
      types: [${arrays.map(({ type }) => type).join(', ')}],
      ${scriptOf(kernels, functions.length, layout)},
    }
    export const program: Program<Kernels, Registers> = /* @__PURE__ */ compiledOnWorkerd({
      javascript: scriptProgram,
      addresses: [${arrays.map(({ address }) => address).join(', ')}],
      ${tables ? `tableList: ${tables.address},` : ''}
      ${staging ? `stagingAddress: ${staging.address},` : ''}
      wasm: "${wasm.toString('hex')}",
    })`
  // Only to indent it.
  return ts.createPrinter().printFile(ts.createSourceFile('program.ts', text, ts.ScriptTarget.Latest))
}
