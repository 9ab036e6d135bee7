import { execFileSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import t from 'tap'

const program = fileURLToPath(new URL('../programs/run-kernels.ts', import.meta.url))
const runKernels = (kind: string) =>
  JSON.parse(execFileSync(process.execPath, ['--import=tsx', program, kind], { encoding: 'utf8', env: {} }))

t.test("the kernels' sources, run as written, give the same bytes as the generated code", async (t) => {
  const [source, generated] = ['source', 'generated'].map(runKernels)
  t.same([source.hasSteps, generated.hasSteps], [true, false], 'each run had its own kind')
  t.same(source.results, generated.results)
  t.ok(source.results.every(({ isRestored }: { isRestored: boolean }) => isRestored))
})
