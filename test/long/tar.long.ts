// Each job runs in a process of its own, on a quarter of the work and then on all of it.
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import t, { type Test } from 'tap'
import { emptyFolder } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'
import { needs, run } from '../helpers/tools.js'
import { shell } from '../helpers/trees.js'

t.setTimeout(0)
// tap writes to a test's options, so each needs its own.
const slow = () => ({ ...needs('tar', 'xz'), timeout: 0 })
const GIB = 2 ** 30

interface Usage {
  result: number
  seconds: number
  mebibytes: number
}

/** Runs `body`, which returns a number, in `folder`. The time is the processor's, and leaves out the start. */
function measure(folder: string, body: string): Usage {
  const program = `
    import { createReadStream, createWriteStream } from 'node:fs'
    import { pipeline } from 'node:stream/promises'
    import { createTar, extractTar } from 'xz-streams/fs'
    import { readTar, writeTar } from 'xz-streams/tar'
    process.chdir(${JSON.stringify(folder)})
    const start = process.cpuUsage()
    const result = await (async () => { ${body} })()
    const { user, system } = process.cpuUsage(start)
    const mebibytes = process.resourceUsage().maxRSS >> 10
    console.log(JSON.stringify({ result, seconds: Math.round((user + system) / 1e4) / 100, mebibytes }))`
  return JSON.parse(String(run(process.execPath, ['--input-type=module', '-e', program], undefined, root)))
}

/** `work` does the jobs for an amount. Memory may grow by `allowance` MiB between a quarter and the whole. */
function checkGrowth(
  t: Test,
  amount: number,
  allowance: number,
  work: (amount: number, folder: string) => Record<string, Usage>,
) {
  const [quarter, whole] = [amount / 4, amount].map((share) => work(share, emptyFolder(t)))
  for (const [name, large] of Object.entries(whole)) {
    const small = quarter[name]
    // Linear is 4 times, and quadratic 16.
    t.ok(large.seconds <= 8 * small.seconds + 0.2, `${name}: ${small.seconds} s, then ${large.seconds} s`)
    t.ok(
      large.mebibytes <= small.mebibytes + allowance,
      `${name}: ${small.mebibytes} MiB, then ${large.mebibytes} MiB`,
    )
  }
}

const write = (generatorBody: string) => `
  function* entries() { ${generatorBody} }
  await pipeline(writeTar(entries(), { preset: 0 }), createWriteStream('a.tar.xz'))`
const COUNT_ENTRIES = `let count = 0
  for await (const entry of readTar(createReadStream('a.tar.xz'))) count += (await entry.bytes()).length
  return count`
const COUNT_BYTES = `let length = 0
  for await (const entry of readTar(createReadStream('a.tar.xz'))) for await (const chunk of entry.stream()) length += chunk.length
  return length`
const EXTRACT = "return (await extractTar('a.tar.xz', 'out', { threads: 1 })).files"
const CREATE = "return (await createTar('out', 'b.tar.xz', { preset: 0, threads: 1 })).files"

/** All four functions on `count` files of one byte. `path` is an expression of `index`. */
function onFiles(t: Test, folder: string, count: number, path: string) {
  const usage = {
    writeTar: measure(
      folder,
      write(`for (let index = 0; index < ${count}; index++) yield { path: ${path}, data: 'x' }`),
    ),
    readTar: measure(folder, COUNT_ENTRIES),
    extractTar: measure(folder, EXTRACT),
    createTar: measure(folder, CREATE),
  }
  const listed = +shell(folder, 'tar -xOf b.tar.xz | wc -c')
  t.same(
    [usage.readTar.result, usage.extractTar.result, usage.createTar.result, listed],
    Array(4).fill(count),
  )
  shell(folder, 'rm -r out')
  return usage
}

t.test('150,000 members', slow(), async (t) => {
  checkGrowth(t, 150_000, 100, (count, folder) => onFiles(t, folder, count, '`${index % 300}/${index}`'))
})

t.test('2,000 members, 1,600 directories deep', slow(), async (t) => {
  checkGrowth(t, 1600, 100, (depth, folder) => onFiles(t, folder, 2000, `'d/'.repeat(${depth}) + index`))
})

t.test('2,000 members, deeper than a file system allows', slow(), async (t) => {
  checkGrowth(t, 32_000, 48, (depth, folder) => {
    const entries = `for (let index = 0; index < 2000; index++) yield { path: 'd/'.repeat(${depth}) + index, data: 'x' }`
    const usage = { writeTar: measure(folder, write(entries)), readTar: measure(folder, COUNT_ENTRIES) }
    t.equal(usage.readTar.result, 2000)
    return usage
  })
})

t.test('a member of 9 GiB', slow(), async (t) => {
  checkGrowth(t, 9 * GIB, 48, (size, folder) => {
    const entries = `const zeros = new Uint8Array(1 << 20)
      async function* data() { for (let at = 0; at < ${size}; at += zeros.length) yield zeros }
      yield { path: 'large', size: ${size}, data: data() }
      yield { path: 'after', data: 'x' }`
    const usage = { writeTar: measure(folder, write(entries)), readTar: measure(folder, COUNT_BYTES) }
    t.equal(usage.readTar.result, size + 1)
    t.match(String(shell(folder, 'tar -tvf a.tar.xz')), new RegExp(` ${size} .* large\n.* 1 .* after\n$`))
    return usage
  })
})

t.test('a sparse member of 9 GiB from GNU tar', slow(), async (t) => {
  checkGrowth(t, 9 * GIB, 48, (size, folder) => {
    shell(folder, `truncate -s ${size - 3} large; printf end >> large; tar -cSJf a.tar.xz large`)
    const usage = {
      readTar: measure(folder, COUNT_BYTES),
      extractTar: measure(folder, EXTRACT),
      createTar: measure(folder, CREATE),
    }
    t.same(
      [usage.readTar.result, usage.createTar.result, readdirSync(join(folder, 'out'))],
      [size, 1, ['large']],
    )
    const { size: extracted, blocks } = statSync(join(folder, 'out/large'))
    t.ok(extracted === size && blocks < 1000, 'the hole is kept')
    t.equal(String(shell(folder, `tar -xOf b.tar.xz | tail -c +${size - 2}`)), 'end')
    return usage
  })
})
