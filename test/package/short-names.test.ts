import { join } from 'node:path'
import t from 'tap'
import ts from 'typescript'
import { inlineConstants } from '../../scripts/inline-constants.js'
import { shortenProperties, shortNames } from '../../scripts/internal-names.js'
import { appFolder, runIn } from '../helpers/packed.js'

const SOURCE = `
  const TWELVE = 8 + 4
  export interface Options { publicOption: number }
  interface Plan { plainField: number; optionalField?: number; listed?: number; tested?: number }
  interface Host { foreignField?: number }
  /** @keepNames */
  interface Exports { taggedField: number }
  const NUMBERS: Record<string, number> = { recordKey: 1 }

  class Inner {
    innerField: number = 2 * TWELVE
    foreignField: number = 1
    plainField: number = 5
    constructor(readonly parameterField: number) {}
  }
  class Failure extends Error {
    override message: string = 'overridden'
  }

  export class Outer {
    private readonly privateField: Inner = new Inner(3)
    publicMethod({ publicOption }: Options): unknown[] {
      const { innerField, parameterField: renamed } = this.privateField
      const plainField = publicOption
      const plans: Plan[] = [{ plainField, optionalField: 2, listed: 3, tested: 4 }, this.privateField]
      const exports: Exports = { taggedField: 1 }
      return [
        innerField, renamed, plans.map((plan) => [plan.plainField, plan.optionalField]),
        'tested' in plans[0], Object.keys(plans[0]).filter((key) => ['listed'].includes(key)),
        (JSON.parse('{ "foreignField": 7 }') as Host).foreignField, exports, NUMBERS, String(new Failure()),
      ]
    }
  }`

t.test('the build shortens internal names only, and the code does the same', async (t) => {
  const path = join(t.testdir({ 'entry.ts': SOURCE }), 'entry.ts')
  const program = ts.createProgram([path], {
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: [],
  })
  const checker = program.getTypeChecker()
  const files = [program.getSourceFile(path)]
  const names = shortNames(checker, files, files)
  t.same([...names.keys()].sort(), [
    'innerField',
    'optionalField',
    'parameterField',
    'plainField',
    'privateField',
  ])
  t.match(names.get('privateField'), /^\$/, "it is out of the way of a subclass's names")

  let code = ''
  program.emit(undefined, (_path, text) => (code = text), undefined, false, {
    before: [inlineConstants(checker)],
  })
  t.match(code, '2 * (8 + 4 /* TWELVE */)')
  const { Outer } = await import(`data:text/javascript,${encodeURIComponent(shortenProperties(code, names))}`)
  t.strictSame(new Outer().publicMethod({ publicOption: 9 }), [
    24,
    3,
    [
      [9, 2],
      [5, undefined],
    ],
    true,
    ['listed'],
    7,
    { taggedField: 1 },
    { recordKey: 1 },
    'Error: overridden',
  ])
})

t.test('with short names, coders work behind a deep Proxy', async (t) => {
  const main = `
    import { LZMA_FINISH, XzDecoder, XzEncoder } from '../node_modules/xz-streams/dist/core.js'
    const isPlain = (value) => Object.prototype.toString.call(value) === '[object Object]' && !Object.isFrozen(value)
    const wrap = (value) => (isPlain(value) ? new Proxy(value, { get: (...args) => wrap(Reflect.get(...args)) }) : value)
    const code = (coder, input, output = Buffer.alloc(200)) => output.subarray(0, wrap(coder).code(input, output, LZMA_FINISH).written)
    console.log(String(code(new XzDecoder(), code(new XzEncoder(), 'there and back'))))`
  const result = await runIn(appFolder(t, { 'main.js': main }), process.execPath, 'main.js')
  t.same(result, { status: 0, stdout: 'there and back\n', stderr: '' })
})
