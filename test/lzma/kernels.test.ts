import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import t from 'tap'
import { BACKENDS } from '../helpers/backends.js'

const program = fileURLToPath(new URL('../programs/run-kernels.ts', import.meta.url))
const runKernels = (kind: string) =>
  JSON.parse(execFileSync(process.execPath, ['--import=tsx', program, kind], { encoding: 'utf8', env: {} }))

t.test("the kernels' sources, run as written, give the same bytes as both back ends", async (t) => {
  const { backends, results } = runKernels('source')
  t.same(backends, ['source'])
  t.ok(results.every(({ isRestored }: { isRestored: boolean }) => isRestored))
  for (const backend of BACKENDS) t.same(runKernels(backend), { backends: [backend], results }, backend)
})
