import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { entryOf, generatePrograms, parseSources } from '../../scripts/kernels/program.js'
import { readKernels } from '../../scripts/kernels/statements.js'

const kernels = fileURLToPath(new URL('../../lib/kernels', import.meta.url))

const PRELUDE = `
  import { fields, growingBytes, owned, resident, scratch, WASM } from ${JSON.stringify(`${kernels}/language.source.js`)}
  import { window } from ${JSON.stringify(`${kernels}/window.source.js`)}
  const state = fields({ count: 0 })
  const table: Int32Array = scratch(Int32Array, 8)
  function twice(x: number): number { return x + x }
  function first(x: number, y: number): number { return x }
  function bump(): number { state.count++; return state.count }
  function afterBump(x: number): number { return bump() + x }
  /** @inline */
  function step(x: number): number { const y = x + 1; return y }`

/** The reason, the statements of a kernel with the parameter `a`, and what else its module has. */
const REFUSALS: [string, string, string?][] = [
  ['Not a signed 32-bit integer', 'a = 0.5'],
  ['Not a signed 32-bit integer', 'a &= 0x80000000'],
  ['Not a signed 32-bit integer', 'a = Large.Size', 'const enum Large { Size = 2 ** 40 }'],
  ['There are no unsigned numbers', 'a = a >>> 0'],
  ['Cannot translate / in an expression', 'a = a / 2'],
  ['Cannot translate / in an expression', 'a = WASM ? a : (a / 2) * 4'],
  ['Cannot translate / in an expression', 'a = WASM ? a : (a) + a / (2) | 0'],
  ['Cannot translate / in an expression', 'if (a < 9) { const WASM = a > 0; if (WASM) a = (a / 2) | 0 }'],
  ['Cannot translate % in an expression', 'a = a % 2'],
  ['Cannot translate == in an expression', 'if (a == 1) a = 2'],
  ['Cannot translate = in an expression', 'a = table[0] = 1'],
  ['Cannot translate this expression', 'a = table[a++]'],
  ['Cannot translate this expression', 'a = first(a, a++)'],
  ['Cannot translate this expression', 'a = table.length'],
  ['Cannot translate this expression', '\n// unrolled\nfor (let i = 0; i < 2; i++) a += ++i'],
  ['There are no unsigned numbers', 'a = a >>> 0x0'],
  ['Cannot translate this statement', 'switch (a) {}'],
  ['Cannot translate this statement', 'outer: for (;;) break outer'],
  ['Cannot translate this statement', 'a /= 2'],
  ['Cannot translate this statement', 'a + 1'],
  ['Cannot translate this statement', 'a < 1'],
  ['Cannot translate this call', 'a = Math.abs(a)'],
  ['Cannot translate this call', 'a = Math.min(a)'],
  ['Cannot translate this call', 'a = Math.min(a, 1, 2)'],
  ['Cannot translate this call', 'a = parseInt(a)'],
  ['Cannot translate this call', 'table.fill(0)'],
  ['Cannot translate this call', 'a = window.getUint32(0, true)'],
  ['Cannot translate this call', 'a = Math.min(a, 1)', 'const Math = fields({ min: 0 })'],
  ['Must be little-endian', 'window.setInt32(0, 1, false, true)'],
  ['Must be little-endian', 'a = window.getInt32(0)'],
  ['Exists only in WebAssembly', 'a = ctz<number>(a)'],
  ['A condition must be a boolean', 'if (a) a = 2'],
  ['A condition must be a boolean', 'a = a || 1'],
  ['Needs a type that a kernel can have', 'const text: string = a'],
  ['Needs a type that a kernel can have', 'const wide: u64 = a'],
  ['Not a value that a kernel can use', 'a = Infinity'],
  ['Not a value that a kernel can use', 'const alias = state'],
  ['Not an array that a kernel can use', 'a = a[0]'],
  ['Not an array that a kernel can use', 'a = window[0]'],
  ['Not one of the fields', 'a = state.missing'],
  ['Cannot assign to this', 'const b = 1; b = 2'],
  ['Declare one variable at a time', 'let b = 1, c = 2'],
  ['Declare one variable at a time', 'let b'],
  ['Declare one variable at a time', 'var b = a'],
  ['Only a plain name can be declared', 'const [b] = table'],
  ['An argument is missing', 'a = twice()'],
  ['An argument is missing', 'a = step()'],
  ['An argument is missing', 'a = loop()', 'function loop(x: number): number { x++; return x }'],
  ['A formula would repeat this call', 'a = twice(bump())'],
  ['The formula could change this before it reads it', 'a = afterBump(state.count)'],
  [
    'The formula could change this before it reads it',
    'a = again(a)',
    `function afterAgain(x: number): number { return again(0) + x }
    function again(x: number): number { if (x > 0) x = afterAgain(state.count); state.count++; return x }`,
  ],
  [
    'A formula would expand without end',
    'a = down(a)',
    'function down(x: number): number { return x > 0 ? down(x - 1) : 0 }',
  ],
  ['An update would repeat this call', 'table[bump()] += 1'],
  ['A step cannot be called inside an expression', 'a = step(a) + 1'],
  ['A step cannot be called inside an expression', 'a += step(a)'],
  ['A step cannot advance a loop', 'for (; a < 9; a = step(a)) bump()'],
  ['The step could change the index', 'table[a] = step(a)'],
  ['A step can return only at its end', 'function early(): void { if (a < 0) return; a++ } early()'],
  ['A step cannot call itself', 'function again(): void { a++; again() } again()'],
  ['A step cannot assign to its parameter', 'function add(b: number): void { b++; a += b } add(a)'],
  ['Only a loop from 0 up to a constant', '\n// unrolled\nfor (let i = 0; i < a; i++) bump()'],
  ['Only a loop from 0 up to a constant', '\n// unrolled\nfor (let i = 1; i < 4; i++) bump()'],
  ['Only a loop from 0 up to a constant', '\n// unrolled\nfor (let i = 0; i < 4 && 2; i++) bump()'],
  ['Only a loop from 0 up to a constant', '\n// unrolled\nfor (let i = 0; i < 4; i++) if (a < 0) break'],
  ["A kernel's state must be declared with", 'a = LIMIT', 'const LIMIT = 5'],
  [
    "A kernel's state must be declared with",
    'a = more[0]',
    'function fieldList(n: number) { return Int32Array.of(n) }\nconst more = fieldList(4)',
  ],
  ['The length must be a constant', 'a = more[0]', 'const more = scratch(Int32Array, bump())'],
  ['Not an array that a kernel can use', 'a = more[0]', 'const more = owned(Float64Array, 4)'],
  ['A field is a plain name and 0', 'a = more.b', 'const more = fields({ b: 1 })'],
  ['A field is a plain name and 0', 'a = more.b', "const more = fields({ 'b': 0 })"],
  [
    'A second resident',
    'a = one[two[0]]',
    'const one = resident(Int32Array, 4, 2), two = resident(Int32Array, 4, 2)',
  ],
  ['A second growingBytes', 'a = more.getUint8(window.getUint8(0))', 'const more = growingBytes()'],
  ['This name is taken', 'a = min[0]', 'const min = scratch(Int32Array, 4)'],
  ['This name is taken', 'a = table[other[0]]', "import { table as other } from './other.js'"],
]

const moduleOf = (body: string, declarations = '') =>
  `${PRELUDE}\n${declarations}\nexport function kernel(a: number): number { ${body}\nreturn a }`

t.test('what has no faithful translation is refused, with its place and the reason', async (t) => {
  const modules = [
    moduleOf('a = afterBump(a) + twice(table[state.count])'),
    ...REFUSALS.map(([, body, declarations]) => moduleOf(body, declarations)),
  ]
  const folder = t.testdir({
    'other.ts': `${PRELUDE}\nexport { table }`,
    ...Object.fromEntries(modules.map((text, index) => [`${index}.ts`, text])),
  })
  const paths = modules.map((_, index) => join(folder, `${index}.ts`))
  const sources = parseSources(paths)
  const translate = (index: number) => {
    const { checker, layout, functions } = entryOf(sources, paths[index])
    for (const isWasm of [false, true]) readKernels(checker, layout, functions, isWasm)
  }

  t.doesNotThrow(() => translate(0), 'the prelude is not the reason')
  REFUSALS.forEach(([reason, body], index) => {
    const message = new RegExp(`^(${index + 1}|other|window.source)\\.ts:\\d+: ${reason}`)
    t.throws(() => translate(index + 1), { message }, body.trim().replaceAll('\n', ' '))
  })
})

t.test('a program is refused for its exports', async (t) => {
  const folder = t.testdir({
    'boolean.ts': 'export function kernel(a: number): boolean { return a > 0 }',
    'other.ts': 'export function kernel(): void {}',
    'twins.ts': "import { kernel as other } from './other.js'\nexport function kernel(): void { other() }",
  })
  await t.rejects(generatePrograms([join(folder, 'boolean.ts')]), /takes and returns only numbers/)
  await t.rejects(generatePrograms([join(folder, 'twins.ts')]), /has the same name/)
})

t.test('what only the AssemblyScript compiler refuses names its line too', async (t) => {
  const folder = t.testdir({
    'wide.ts': `import { WASM } from ${JSON.stringify(`${kernels}/language.source.js`)}
      export function kernel(a: number): number {
        if (WASM) a = u64(a) << 32
        return a
      }`,
  })
  await t.rejects(generatePrograms([join(folder, 'wide.ts')]), /AssemblyScript refuses[^]*wide\.ts:3\b/)
})
