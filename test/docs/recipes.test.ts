import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import t, { type Test } from 'tap'
import { sameBytes, textBytes } from '../helpers/data.js'
import { samplesOf } from '../helpers/docs.js'
import { appFolder, runIn } from '../helpers/packed.js'
import { needs, tryRun, unxz, xz } from '../helpers/tools.js'

const text = textBytes(500_000)
const recipes = new Map(samplesOf('docs/recipes.md').map(({ heading, code }) => [heading, code]))
const tested = new Set<string>()

/** Makes a folder with the recipe and the files that it reads. */
type Prepare = (files: Record<string, Uint8Array>) => string

function testRecipe(heading: string, body: (t: Test, prepare: Prepare) => Promise<void>) {
  tested.add(heading)
  t.test(heading, needs('xz'), (t) =>
    body(t, (files) => appFolder(t, { ...files, 'recipe.js': recipes.get(heading)! })),
  )
}

async function runRecipe(t: Test, folder: string) {
  const { status, stdout, stderr } = await runIn(folder, process.execPath, 'recipe.js')
  t.same({ status, stderr }, { status: 0, stderr: '' })
  return { stdout, read: (name: string) => readFileSync(join(folder, name)) }
}

function uint32(value: number) {
  const bytes = Buffer.alloc(4)
  bytes.writeUInt32LE(value)
  return bytes
}

/** The properties and the data of an .lzma file from xz. The properties are not the default ones. */
function lzmaParts() {
  const file = xz(text, '-Flzma', '--lzma1=preset=0,lc=1,lp=1')
  return [file.subarray(0, 5), file.subarray(13)]
}

testRecipe('xz followed by other data', async (t, prepare) => {
  const rest = Buffer.concat([Buffer.alloc(8), xz('more'), text])
  const { read } = await runRecipe(t, prepare({ image: Buffer.concat([xz(text, '-0'), rest]) }))
  t.ok(sameBytes(read('content'), text))
  t.ok(sameBytes(read('rest'), rest))
})

testRecipe('xz in an input that stays open', async (t, prepare) => {
  const child = spawn(process.execPath, ['recipe.js'], { cwd: prepare({}), timeout: 60_000 })
  const closed = once(child, 'close')
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  child.stdin.write(xz('Hello'))
  t.equal((await lines.next()).value, 'message: Hello')
  child.stdin.end('Goodbye')
  t.equal((await lines.next()).value, 'rest: Goodbye')
  t.same(await closed, [0, null])
})

testRecipe('Saving what is left of a cut file', async (t, prepare) => {
  const cutFile = xz(text, '-0').subarray(0, -5000)
  const expected = tryRun('xz', ['-dc'], cutFile).stdout
  const { stdout, read } = await runRecipe(t, prepare({ 'cut.xz': cutFile }))
  t.ok(expected.length > 400_000 && sameBytes(read('saved'), expected), 'it saves what xz does')
  t.match(stdout, `Saved ${expected.length} bytes. The input ends`)
})

testRecipe('The first bytes of a file', async (t, prepare) => {
  for (const data of [text, Buffer.from('short')]) {
    const { stdout } = await runRecipe(t, prepare({ 'notes.xz': xz(data, '-0') }))
    t.equal(stdout, data.toString('utf8', 0, 100))
  }
})

testRecipe('Five bytes and no size', async (t, prepare) => {
  const { read } = await runRecipe(t, prepare({ packed: Buffer.concat(lzmaParts()) }))
  t.ok(sameBytes(read('unpacked'), text))
})

testRecipe('A size of four bytes', async (t, prepare) => {
  const [properties, data] = lzmaParts()
  const { read } = await runRecipe(
    t,
    prepare({ packed: Buffer.concat([properties, uint32(text.length), data]) }),
  )
  t.ok(sameBytes(read('unpacked'), text))
})

testRecipe('SWF', async (t, prepare) => {
  const [properties, data] = lzmaParts()
  const length = uint32(8 + text.length)
  const movie = Buffer.concat([Buffer.from('ZWS\x0d'), length, uint32(data.length), properties, data])
  const { read } = await runRecipe(t, prepare({ 'movie.swf': movie }))
  t.ok(sameBytes(read('plain.swf'), Buffer.concat([Buffer.from('FWS\x0d'), length, text])))
})

testRecipe('Writing a short header', async (t, prepare) => {
  const packed = (await runRecipe(t, prepare({ 'data.csv': text }))).read('packed')
  t.equal(packed.readUInt32LE(5), text.length)
  t.ok(sameBytes(unxz(Buffer.concat([packed.subarray(0, 9), uint32(0), packed.subarray(9)]), '-Flzma'), text))
})

testRecipe('Writing `.lzma` for readers that need the size', async (t, prepare) => {
  const file = (await runRecipe(t, prepare({ 'data.csv': text }))).read('data.csv.lzma')
  t.equal(file.readBigUInt64LE(5), BigInt(text.length))
  t.ok(sameBytes(unxz(file, '-Flzma'), text))
})

t.test('every recipe has a test', async (t) => t.same([...tested], [...recipes.keys()]))
