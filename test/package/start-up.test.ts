import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import t from 'tap'
import { compressSync } from '../../lib/web.js'
import { textBytes } from '../helpers/data.js'
import { appFolder, project, runIn } from '../helpers/packed.js'

/** Characters that Node reads for an entry: a little above today's, so that growth is a decision. */
const MAX_SOURCE_LENGTH = 354_500

const text = textBytes(100_000)
const file = compressSync(text)
const nodeFolder = join(project, 'node_modules/xz-streams/dist/node')

/** Prints the package's files that the engine has parsed, and the functions of them that have run. */
const observed = (work: string) => `
  import { readFileSync } from 'node:fs'
  import { Session } from 'node:inspector/promises'
  const session = new Session()
  session.connect()
  await session.post('Profiler.enable')
  await session.post('Profiler.startPreciseCoverage', { callCount: true })
  const file = readFileSync('text.xz')
  ${work}
  const { result } = await session.post('Profiler.takePreciseCoverage')
  const scripts = result.filter(({ url }) => url.includes('/xz-streams/dist/'))
  const called = scripts.flatMap(({ functions }) => functions).filter(({ ranges }) => ranges[0].count > 0)
  console.log(JSON.stringify({ urls: scripts.map(({ url }) => url), called: called.map(({ functionName }) => functionName) }))`

for (const [entry, ...files] of [
  // It shares the classes of Node's streams with xz-streams/fs.
  ['xz-streams', 'index.js', 'library.chunk.js', 'open-node.chunk.js'],
  ['xz-streams/web', 'library.chunk.js', 'web.js'],
]) {
  t.test(`to decompress, ${entry} loads ${files.length} files and runs no encoder`, async (t) => {
    const main = observed(`await (await import('${entry}')).decompress(file)`)
    const { stdout, stderr } = await runIn(
      appFolder(t, { 'main.js': main, 'text.xz': file }),
      process.execPath,
      'main.js',
    )
    t.equal(stderr, '')
    const { urls, called } = JSON.parse(stdout)
    const names = urls.map((url: string) => basename(url))
    t.same(names.toSorted(), files)
    t.ok(called.includes('XzDecoder'))
    t.same(
      called.filter((name: string) => /encode/i.test(name)),
      [],
    )

    const source = names.map((name: string) => readFileSync(join(nodeFolder, name), 'utf8')).join('')
    t.ok(source.length <= MAX_SOURCE_LENGTH, `${source.length} characters`)
    t.notOk(/\b(from|import) ?["']node:/.test(source), 'it imports no built-in module')
  })
}

t.test('to decompress, the command reads no encoder', async (t) => {
  const report = "process.on('exit', () => console.log(JSON.stringify(Object.keys(require.cache))))"
  const folder = appFolder(t, { 'report.cjs': report, 'text.xz': file })
  const command = join(nodeFolder, 'cli.cjs')
  const { status, stdout } = await runIn(
    folder,
    process.execPath,
    '-r',
    './report.cjs',
    command,
    '-t',
    'text.xz',
  )
  t.equal(status, 0)
  const source = JSON.parse(stdout)
    .map((path: string) => readFileSync(path, 'utf8'))
    .join('')
  t.ok(source.includes('class XzDecoder'))
  t.notOk(source.includes('class LzmaEncoder'))
})
