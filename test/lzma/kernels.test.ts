import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { BACKENDS } from '../helpers/backends.js'

const program = fileURLToPath(new URL('../programs/run-kernels.ts', import.meta.url))
const runKernels = (kind: string) =>
  JSON.parse(execFileSync(process.execPath, ['--import=tsx', program, kind], { encoding: 'utf8', env: {} }))

// This throws if a kernel leaves an array, or breaks a rule of invariants.ts.
const { backends, results, damaged, watchedCalls } = runKernels('source')

t.test("the kernels' sources, run as written, keep their invariants", async (t) => {
  t.same(backends, ['source'])
  t.ok(results.length > 0 && results.every(({ isRestored }: { isRestored: boolean }) => isRestored))
  t.ok(damaged.length > 0)
  for (const { code, message } of damaged) t.match(code, /^LZMA_(DATA|BUF)_ERROR$/, message)
  t.ok(Object.keys(watchedCalls).length > 0)
  for (const [name, count] of Object.entries(watchedCalls)) t.ok(count, `${name} was checked`)
})

t.test('both back ends give the same bytes and errors as the sources', async (t) => {
  for (const backend of BACKENDS)
    t.same(runKernels(backend), { backends: [backend], results, damaged }, backend)
})
