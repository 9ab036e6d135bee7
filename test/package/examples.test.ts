import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { sameBytes, textBytes } from '../helpers/data.js'
import { project } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'
import { needs, run, tryRun, unxz } from '../helpers/tools.js'

/** The examples run where an install puts them. */
const examples = join(project, 'node_modules/xz-streams/examples')
const example = (name: string, cwd: string, ...args: string[]) =>
  run(process.execPath, [join(examples, name), ...args], undefined, cwd).toString()
const text = textBytes(200_000)

t.test('pipe.js', needs('xz'), async (t) => {
  const folder = t.testdir({ text, 'bad.xz': 'This is no .xz file.' })
  example('pipe.js', folder, 'text', 'text.xz')
  t.ok(sameBytes(unxz(readFileSync(join(folder, 'text.xz'))), text))
  example('pipe.js', folder, 'text.xz', 'again')
  t.ok(sameBytes(readFileSync(join(folder, 'again')), text))
  t.equal(tryRun(process.execPath, [join(examples, 'pipe.js'), 'bad.xz', 'bad'], '', folder).status, 1)
})

t.test('fetch.js', async (t) => {
  t.equal(example('fetch.js', root), `${'Hello from an .xz file.\n'.repeat(3)}\n`)
})

t.test('tar.js, with the tar and xz tools on the other side', needs('tar', 'xz'), async (t) => {
  const folder = t.testdir({ source: { deep: { text } } })
  example('tar.js', folder, 'create', 'ours.tar.xz', 'source')
  t.ok(sameBytes(run('tar', ['-xJOf', 'ours.tar.xz', './deep/text'], undefined, folder), text))
  run('tar', ['-cJf', 'theirs.tar.xz', 'source'], undefined, folder)
  example('tar.js', folder, 'extract', 'theirs.tar.xz', 'out')
  t.ok(sameBytes(readFileSync(join(folder, 'out/source/deep/text')), text))
})

t.test('zip-entry.js, with and without an end marker', needs('7zz'), async (t) => {
  const folder = t.testdir({ first: textBytes(3000, 2), text })
  for (const eos of ['on', 'off']) {
    run('7zz', ['a', `-mm=LZMA:eos=${eos}`, `${eos}.zip`, 'first', 'text'], undefined, folder)
    t.ok(example('zip-entry.js', folder, `${eos}.zip`, 'text') === text.toString())
  }
  t.throws(() => example('zip-entry.js', folder, 'on.zip', 'other'), /no entry/)
})

t.test('live-log.js', needs('xz'), async (t) => {
  const folder = t.testdir()
  const events = [1, 2, 3, 4, 5].map((number) => `event ${number}\n`)
  t.equal(example('live-log.js', folder, 'log.xz'), events.map((line) => `read back: ${line}`).join(''))
  t.equal(unxz(readFileSync(join(folder, 'log.xz'))).toString(), events.join(''))
})
