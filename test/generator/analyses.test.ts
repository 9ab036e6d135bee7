import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { readsState, writesState } from '../../scripts/kernels/analyses.js'
import { entryOf, parseSources } from '../../scripts/kernels/program.js'
import { readKernels } from '../../scripts/kernels/statements.js'
import { type Expression, partsOf } from '../../scripts/kernels/tree.js'

/** An index, and the constant that an instruction may add to the rest of it. */
const OFFSETS: [string, number][] = [
  ['7', 7],
  ['a + 4', 4],
  ['1 + a + (b + 2)', 3],
  ['2 * a + table[b] + 4', 4],
  ['a + (9 - 5)', 4],
  ['a + back(9, 5)', 4],
  ['a + /* - */ b + 4', 4],
  ['table[a - 1] + 4', 4],
  ['((a - b) & 7) + 4', 4],
  ['(~a >>> 8) + 4', 4],
  ['(a << (8 - b)) + 4', 4],
  ['+(a - b < 0) + 4', 4],
  ['Math.clz32(-a) + 4', 4],
  ['(a - b < 0 ? a : b) + 4', 4],
  ['(a >> 30) + 4', 4],
  ['a + -4', 0],
  ['a - b + 4', 0],
  ['-a + 4', 0],
  ['~a + 4', 0],
  ['((a - b) & b) + 4', 0],
  ['((a - b) & -2) + 4', 0],
  ['((a - b) >>> b) + 4', 0],
  ['((a - b) >>> 32) + 4', 0],
  ['((a - b) | 0) + 4', 0],
  ['Math.min(a, a - b) + 4', 0],
  ['(a < b ? a : Step.Back) + 4', 0],
  ['a * Step.Back + 4', 0],
  ['2 * back(a, b) + 4', 0],
  ['(a >> 31) + 4', 0],
  ['(a>>31) + 4', 0],
  ['(a >> 0x1f) + 4', 0],
  ['(a >> Step.SignBit) + 4', 0],
]

/** An expression, whether it reads state, and whether it may write it. */
const EFFECTS: [string, boolean, boolean][] = [
  ['back(a, b)', false, false],
  ['a < b ? state.count : 0', true, false],
  ['window.getUint8(a)', true, false],
  ['sum(a)', false, false],
  ['bump()', false, true],
  ['table[bump()]', true, true],
  ['bumpOften(a)', false, true],
  ['mark(a)', false, true],
  ['WASM ? a : bump()', false, false],
]

const kernels = fileURLToPath(new URL('../../lib/kernels', import.meta.url))
const expressions = [...OFFSETS.map(([index]) => `table[${index}]`), ...EFFECTS.map(([text]) => text)]
const folder = t.testdir({
  'program.source.ts': `
    import { fields, scratch, WASM } from ${JSON.stringify(`${kernels}/language.source.js`)}
    import { window } from ${JSON.stringify(`${kernels}/window.source.js`)}
    const enum Step { Back = -1, SignBit = 31 }
    const state = fields({ count: 0 })
    const table: Int32Array = scratch(Int32Array, 8)
    function back(x: number, y: number): number { return x - y }
    function sum(x: number): number { if (x > 0) x += sum(x - 1); return x }
    function bump(): number { state.count++; return 0 }
    function bumpOften(x: number): number { while (x > 0) x = bump(); return x }
    function mark(x: number): number { window.setUint8(x, 1); return x }
    ${expressions.map((text, at) => `export function f${at}(a: number, b: number): number { return ${text} }`).join('\n')}`,
})
const path = join(folder, 'program.source.ts')
const { checker, layout, functions } = entryOf(parseSources([path]), path)
const trees = readKernels(checker, layout, functions, true).map(
  ({ body }) => partsOf(...body!)[1] as Expression,
)

t.test('a constant leaves an index only where the rest is not negative', async (t) => {
  OFFSETS.forEach(([index, offset], at) => t.has(trees[at], { kind: 'load', access: { offset } }, index))
})

t.test('effects are found through calls, and only on the back end that has them', async (t) => {
  EFFECTS.forEach(([text, ...expected], at) => {
    const tree = trees[OFFSETS.length + at]
    t.same([readsState(tree), writesState(tree)], expected, text)
  })
})
