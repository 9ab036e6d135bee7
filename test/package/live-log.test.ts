import { spawn } from 'node:child_process'
import { once } from 'node:events'
import * as fs from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import t, { type Test } from 'tap'
import { repairFile } from '../../lib/fs.js'
import { randomBytes, seeded } from '../helpers/data.js'
import { samplesOf } from '../helpers/docs.js'
import { appFolder, emptyFolder } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'
import { command, shellWith } from '../helpers/shell.js'
import { needs, run, tryRun, unxz, xz } from '../helpers/tools.js'

const example = join(root, 'examples/live-log.js')

function start(t: Test, ...args: string[]) {
  const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] })
  const closed = once(child, 'close')
  const kill = () => (child.kill('SIGKILL'), closed)
  t.teardown(kill)
  const running = { child, closed, kill, output: '' }
  child.stdout.on('data', (chunk) => (running.output += chunk))
  return running
}

async function until(isDone: () => boolean) {
  while (!isDone()) await sleep(2)
}

t.test('a writer that is killed 50 times loses no record that it had flushed', needs('xz'), async (t) => {
  const path = join(emptyFolder(t), 'log.xz')
  const random = seeded(1)
  const flushed: string[] = []
  for (let life = 0; life < 50; life++) {
    const writer = start(t, join(root, 'test/programs/log-writer.js'), path, `${life}`)
    // Every fifth kill is aimed at the repair.
    await until(
      () => writer.output.includes(life % 5 === 4 ? 'started' : '.0') || writer.child.exitCode !== null,
    )
    await sleep(random(25))
    const [, signal] = await writer.kill()
    if (signal !== 'SIGKILL') return t.fail(`writer ${life} failed by itself`)
    flushed.push(...writer.output.split('\n').slice(1, -1))
  }
  await repairFile(path)
  const log = String(unxz(fs.readFileSync(path)))
  const found = new Set(Array.from(log.matchAll(/(\d+\.\d+) [\da-f]* end\n/g), ([, name]) => name))
  // A block can end within a record, whose start then stays in front of the next writer's first record.
  const isFound = (name: string) => found.has(name) || (name.endsWith('.0') && log.includes(`${name} `))
  t.ok(flushed.length >= 40)
  t.same(
    flushed.filter((name) => !isFound(name)),
    [],
  )
})

t.test('the example writes, survives a kill, rotates, follows and reads', needs('xz'), async (t) => {
  const path = join(emptyFolder(t), 'log.xz')
  fs.writeFileSync(path, '')
  const follower = start(t, example, path, 'follow')
  const first = start(t, example, path, 'write')
  first.child.stdin.write('one\ntwo\n')
  await until(() => follower.output === 'one\ntwo\n')
  await first.kill()
  run(process.execPath, [example, path, 'write', '10'], 'three\nfour\n')
  await until(() => follower.output === 'one\ntwo\nthree\nfour\n')
  t.equal(String(unxz(fs.readFileSync(`${path}.1`))), 'one\ntwo\nthree\n')
  t.equal(String(unxz(fs.readFileSync(path))), 'four\n')
  t.equal(String(run(process.execPath, [example, `${path}.1`, 'read', '4', '6'])), 'two\nth')
})

t.test(
  'the recipes fail on a failed write and on damage, and stop on an abort',
  needs('xz', 'bash'),
  async (t) => {
    const { code } = samplesOf('docs/logs.md')[0]
    const folder = appFolder(t, {
      'recipe.js': code.replace(/const records = .*/, 'const records = process.stdin'),
      'abort.js': code.replace('flushTimeout', 'signal: AbortSignal.abort(), flushTimeout'),
    })
    const path = join(folder, 'app.log.xz')
    const bash = (line: string, input = '') =>
      tryRun('bash', ['-c', line, process.execPath, example], input, folder)
    const noise = Buffer.from(randomBytes(100_000)).toString('hex').replace(/.{80}/g, '$&\n')
    for (const writer of ['"$0" recipe.js', '"$0" "$1" app.log.xz write']) {
      fs.writeFileSync(path, xz('old\n'))
      t.match(String(bash(`ulimit -f 80; ${writer} < <(cat)`, noise).stderr), /EFBIG/)
      t.equal(bash(writer, 'new\n').status, 0)
      t.match(String(unxz(fs.readFileSync(path))), /^old\n[\da-f\n]+new\n$/)
      const damaged = fs.readFileSync(path)
      damaged[30] ^= 1
      fs.writeFileSync(path, damaged)
      t.match(String(bash(writer, 'more\n').stderr), /LZMA_DATA_ERROR/)
      t.ok(fs.readFileSync(path).equals(damaged))
    }
    for (const reader of ['follow', 'read 0 4'])
      t.equal(bash(`"$0" "$1" app.log.xz ${reader}`).status, 1, reader)
    fs.writeFileSync(path, xz('old\n'))
    t.match(String(bash('"$0" abort.js').stderr), /AbortError/)
    t.equal(String(unxz(fs.readFileSync(path))), 'old\n')
  },
)

t.test('--repair', needs('xz', 'bash'), async (t) => {
  const whole = xz('some text\n')
  const shell = shellWith(t, command, { 'cut.xz': whole.subarray(0, -9), 'whole.xz': whole, text: 'text' })
  const { status, stdout, stderr } = await shell(
    'xz -l cut.xz; xz --repair cut.xz whole.xz && cmp cut.xz whole.xz && xz -v --repair whole.xz; ' +
      'xz --repair -c whole.xz; xz --repair -Flzma whole.xz; xz --repair <whole.xz; xz --repair text',
  )
  t.same([status, stdout.includes('differ')], [1, false])
  t.match(stderr.split('\n'), [
    /cut.xz: .* --repair/,
    'cut.xz: Repaired; it holds 10 bytes, and 0 at its end were given up',
    'whole.xz: It is whole',
    'standard output',
    'Only .xz',
    'by its name',
    'not in .xz format',
  ])
})
