// Makes the module that holds both back ends of one program: the kernels that a `program.source.ts` exports.
import { execFile } from 'node:child_process'
import { dirname, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import ts from 'typescript'
import { COMMON_BYTES, DIGITS } from '../../lib/kernels/program.js'
import { assembly, type Dialect, script } from './dialects.js'
import { ExpressionTranslator } from './expressions.js'
import { ELEMENT_SIZES, type Layout, layOut, type Place } from './layout.js'
import { type ScriptFunction, withSharedLocals } from './shared-locals.js'
import { declarationOf, refuse } from './source.js'
import { StatementTranslator } from './statements.js'

const KERNELS = fileURLToPath(new URL('../../lib/kernels', import.meta.url))

interface Entry {
  checker: ts.TypeChecker
  layout: Layout
  functions: ts.FunctionDeclaration[]
}

interface Translation {
  declaration: ts.FunctionDeclaration
  head: string
  body: string
  used: Place[]
}

/** The exported functions and all that they call. */
function translate({ checker, layout, functions }: Entry, dialect: Dialect): Translation[] {
  const expressions = new ExpressionTranslator(checker, layout, dialect)
  const statements = new StatementTranslator(expressions)
  const translations: Translation[] = []
  for (const declaration of functions) expressions.called.add(declaration)
  for (const declaration of expressions.called) {
    const isTaken = translations.some((other) => other.declaration.name!.text === declaration.name!.text)
    if (isTaken) refuse(declaration, 'Another function of this program has the same name')
    expressions.used.clear()
    translations.push({ declaration, ...statements.function(declaration), used: [...expressions.used] })
  }
  return translations
}

const isOwn = ({ kind }: Place): boolean => kind === 'owned' || kind === 'growingBytes'
const parametersOf = ({ parameters }: ts.FunctionDeclaration, type: string): string =>
  parameters.map(({ name }) => name.getText() + type).join(', ')

/** V8 keeps an array of up to 64 bytes on its heap, where the address is not fixed, unless it is given a buffer. */
function newArray(type: Place['type'], length: number): string {
  const size = length * ELEMENT_SIZES[type]
  return `new ${type}(${size > 64 ? length : `new ArrayBuffer(${size})`})`
}

/** The place of the `resident` array. V8 takes a property for a constant until it is first replaced. */
const homeOf = ({ type, usualLength }: Place): string => `
  const home$$ = { array: new ${type}(${usualLength}) };
  let tenant$$: ${type} | undefined;
  function evict$(): void { tenant$$?.set(home$$.array.subarray(0, tenant$$.length)); tenant$$ = undefined; }
  function moveIn$(array: ${type}): void {
    evict$();
    if (array.length > home$$.array.length) home$$.array = new ${type}(array.length);
    home$$.array.set((tenant$$ = array));
  }`

/** Loads the arrays and functions that `body` uses into locals. V8 treats them as fixed only if read before any loop. */
function withOuterValues({ head, body, used }: Translation): ScriptFunction {
  const outer = /\b(?!arrays\$)\w+\$(?!\w)/g
  const loads = [...new Set(body.match(outer))].sort().map((name) => {
    const own = used.find((place) => isOwn(place) && `${place.name}$` === name)
    const value = !own ? `${name}$` : own.usualLength ? 'home$$.array' : `arrays$[${own.index}]`
    return `const ${name}_0 = ${value};\n`
  })
  return { head, body: loads.join('') + body.replace(outer, '$&_0') }
}

/**
 * Everything lies in one function, for two reasons. Engines compile a closure's constants into its code, but
 * not a module's once a bundler has made them variables. And a thread that uses WebAssembly never compiles it.
 */
function scriptOf(entry: Entry, places: Place[], staging: Place | undefined): string {
  const functions = withSharedLocals(translate(entry, script).map(withOuterValues))
  const code = functions.join('\n')
  const scratch = places
    .filter(({ kind, name }) => kind === 'scratch' && (name === staging?.name || code.includes(`${name}$$`)))
    .map(({ name, type, length }) => `const ${name}$$ = ${newArray(type, length)};`)
  const methods = entry.functions.map(({ name }) => `${name!.text}: bound$(${name!.text})`)
  const resident = places.find(({ usualLength }) => usualLength)
  return `script() {
    const { clz32: clz32$$, imul: imul$$, max: max$$, min: min$$ } = Math;
    const fields$$ = ${newArray('Int32Array', entry.layout.fieldCount)};
    const noArrays$: ArrayBufferView[] = [];
    let arrays$ = noArrays$;
    ${scratch.join('\n')}
    ${resident ? homeOf(resident) : ''}
    ${code}
    return {
      ${staging ? `staging: ${staging.name}$$,` : ''}
      ${resident ? 'evict: evict$,' : ''}
      bind(ownFields$, ownArrays$) {
        const bound$ = (kernel) => (...parameters) => {
          ${resident ? `if (ownArrays$[${resident.index}] !== tenant$$) moveIn$(ownArrays$[${resident.index}]);` : ''}
          fields$$.set(ownFields$);
          arrays$ = ownArrays$;
          const result = kernel(...parameters);
          ownFields$.set(fields$$);
          arrays$ = noArrays$;
          return result;
        };
        return { ${methods.join(', ')} };
      },
    };
  }`
}

async function wasmOf(entry: Entry): Promise<Uint8Array> {
  const source = translate(entry, assembly)
    .map(
      ({ declaration, head, body }) =>
        `${entry.functions.includes(declaration) ? 'export ' : ''}${head} {\n${body}\n}`,
    )
    .join('\n')
  const compiler = fileURLToPath(new URL('assemble.js', import.meta.url))
  const run = promisify(execFile)(process.execPath, [compiler], { encoding: 'buffer' })
  run.child.stdin!.end(source)
  return (await run).stdout
}

/** The opposite of `bytesOf` in lib/kernels/program.ts. */
function spell(bytes: Uint8Array): string {
  const spellings = Array.from(
    bytes,
    (byte) =>
      DIGITS[COMMON_BYTES.indexOf(byte)] ?? DIGITS[COMMON_BYTES.length + (byte >> 4)] + DIGITS[byte & 15],
  )
  return JSON.stringify(spellings.join(''))
}

function entryOf(program: ts.Program, path: string): Entry {
  const checker = program.getTypeChecker()
  const exports = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)!)!)
    .map((symbol) => declarationOf(checker, symbol)!)
  const functions = exports.filter(ts.isFunctionDeclaration)
  for (const declaration of functions) {
    const types = [declaration.type, ...declaration.parameters.map(({ type }) => type)]
    const isPlain = types.every((type) => /^(number|void)$/.test(type?.getText() ?? ''))
    if (!isPlain) refuse(declaration, 'An exported function takes and returns only numbers')
  }
  return { checker, layout: layOut(checker, exports), functions }
}

/** Returns the text of `program.generated.ts` for each of the `program.source.ts` at `paths`. */
export async function generatePrograms(paths: readonly string[]): Promise<string[]> {
  const options = { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] }
  const program = ts.createProgram([...paths, `${KERNELS}/builtins.d.ts`], options)
  return Promise.all(paths.map((path) => moduleOf(entryOf(program, path), dirname(path))))
}

async function moduleOf(entry: Entry, folder: string): Promise<string> {
  const places = [...entry.layout.places.values()]
  const exported = (kind: Place['kind']): Place | undefined =>
    places.find((place) => place.kind === kind && place.isExported)
  const registers = exported('fields')?.fieldNames ?? []
  const staging = exported('scratch')
  const tables = places.find(({ kind }) => kind === 'growingTables')
  const arrays = places.filter(isOwn).sort((a, b) => a.index - b.index)
  const signatures = entry.functions.map(
    (declaration) =>
      `${declaration.name!.text}(${parametersOf(declaration, ': number')}): ${declaration.type!.getText()}`,
  )
  const text = `// Generated from program.source.ts by \`npm run generate\`. Read and edit the *.source.ts files.
    // @ts-nocheck
    import type { Program } from '${relative(folder, KERNELS).replaceAll('\\', '/')}/program.js'
    /** @keepNames The module exports them. */
    export interface Kernels {\n${signatures.join('\n')}\n}
    export interface Registers {\n${registers.map((name) => `${name}: number`).join('\n')}\n}
    export const enum Own { ${[...arrays, ...(tables ? [tables] : [])].map(({ name }) => name).join(', ')} }
    export const program: Program<Kernels, Registers> = {
      registers: { ${registers.map((name, index) => `${name}: ${index}`).join(', ')} },
      fieldCount: ${entry.layout.fieldCount},
      types: [${arrays.map(({ type }) => type).join(', ')}],
      addresses: [${arrays.map(({ address }) => address).join(', ')}],
      ${tables ? `tableList: ${tables.address},` : ''}
      ${staging ? `stagingAddress: ${staging.address},` : ''}
      wasm: ${spell(await wasmOf(entry))},
      ${scriptOf(entry, places, staging)},
    }`
  return ts.createPrinter().printFile(ts.createSourceFile('program.ts', text, ts.ScriptTarget.Latest))
}
