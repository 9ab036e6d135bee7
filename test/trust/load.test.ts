import { join } from 'node:path'
import t from 'tap'
import { root } from '../helpers/shared.js'
import { run } from '../helpers/tools.js'

/** Throws unless the process exits by itself. Both ends of each connection are in it, hence the many files. */
function underLoad(job: string, threads: number) {
  const command = [process.execPath, '--expose-gc', join(root, 'test/trust/load-run.js'), job, `${threads}`]
  return JSON.parse(run('sh', ['-c', 'ulimit -Sn 4096; exec "$@"', 'sh', ...command]).toString())
}

for (const threads of [1, 2]) {
  t.test(
    `a thousand connections at once, with slow and vanishing clients; threads: ${threads}`,
    async (t) => {
      const { before, after, ...counts } = underLoad('server', threads)
      t.has(counts, { mostOpen: 1000, correct: 715, wrong: 0, vanished: 285, failedOnServer: 285 })
      t.ok(after - before <= 12, `memory returns: ${before} MiB before, ${after} MiB after`)
    },
  )

  t.test(`200 streams in turn, some destroyed midway; threads: ${threads}`, async (t) => {
    const { correct, before, after } = underLoad('turns', threads)
    t.equal(correct, 133)
    t.ok(after - before <= 8, `flat memory: ${before} MiB after 20 streams, ${after} MiB after all`)
  })
}
