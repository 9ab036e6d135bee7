import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { Arena } from '../../lib/kernels/arena.js'
import { Memory } from '../../lib/memory/memory.js'
import { generatePrograms } from '../../scripts/kernels/program.js'
import { BACKENDS } from '../helpers/backends.js'
import { seeded } from '../helpers/data.js'
import { randomFormulas } from './formulas.js'
import * as written from './sample.source.js'

type Kernels = Record<string, (a: number, b: number) => number>

const EDGES = [0, 1, -1, 2, 8, 31, 32, 255, 256, 0x7fffffff, -0x80000000]
const next = seeded(1)
const anyNumber = () => next(2 ** 32) >> next(32)
const inputs = [
  ...EDGES.flatMap((a) => EDGES.map((b) => [a, b] as const)),
  ...Array.from({ length: 400 }, () => [anyNumber(), anyNumber()] as const),
]
const resultsOf = (kernel: Kernels[string]) => inputs.map(([a, b]) => kernel(a, b)).join()

/** Where a formula may stand: AssemblyScript would take the type of a literal from there. */
const PLACES = [
  (value: string) => `return ${value}`,
  (value: string) => `cell[0] = ${value}; return cell[0]`,
  (value: string) => `cell[0] = 0; cell[1] = 1; return cell[(${value} >> 31) & 1]`,
  (value: string) => `if (${value} > 2) return 1; return 0`,
]
const formulas = randomFormulas(200, 1)
const bodyOf = (index: number, form: 'kernel' | 'plain') =>
  PLACES[index % PLACES.length](formulas[index][form])

const pathOf = (path: string) => fileURLToPath(new URL(path, import.meta.url))
const folder = t.testdir({
  'program.source.ts': `
    import { scratch } from ${JSON.stringify(pathOf('../../lib/kernels/language.source.js'))}
    export * from ${JSON.stringify(pathOf('sample.source.js'))}
    const cell: Uint8Array = scratch(Uint8Array, 2)
    ${formulas.map((_, index) => `export function formula${index}(a: number, b: number): number { ${bodyOf(index, 'kernel')} }`).join('\n')}`,
})
const source = join(folder, 'program.source.ts')
const [text] = await generatePrograms([source])
writeFileSync(join(folder, 'program.generated.ts'), text)
const { program } = await import(join(folder, 'program.generated.ts'))

written.prepare()
const samples = Object.entries(written as unknown as Kernels).filter(([, kernel]) => kernel.length === 2)
const expected = samples.map(([, kernel]) => resultsOf(kernel))

for (const backend of BACKENDS) {
  const arena = new Arena<Kernels, typeof written.registers>(
    program,
    new Memory(false, backend),
    [64, 64, 64],
  )
  for (const own of arena.arrays.keys())
    arena.reserve(own, 16 * (program.javascript.types[own]?.BYTES_PER_ELEMENT ?? 4))

  t.test(`the sample kernels compute what is written: ${backend}`, async (t) => {
    t.equal(arena.isWasm, backend === 'wasm')
    t.equal(samples.length, 15)
    samples.forEach(([name], index) => t.ok(resultsOf(arena.kernels[name]) === expected[index], name))
    t.same([arena.registers.calls, arena.registers.sum], [inputs.length, written.registers.sum])
  })

  t.test(`any formula keeps to signed 32-bit integers: ${backend}`, async (t) => {
    const cell = new Uint8Array(2)
    const wrong = [...formulas.keys()].filter((index) => {
      const plain = new Function('cell', 'a', 'b', bodyOf(index, 'plain')).bind(undefined, cell)
      return resultsOf(arena.kernels[`formula${index}`]) !== resultsOf(plain)
    })
    t.same(
      wrong.map((index) => bodyOf(index, 'kernel')),
      [],
    )
  })
}

t.test('the build gives the same bytes again', async (t) => {
  t.ok((await generatePrograms([source]))[0] === text)
})
