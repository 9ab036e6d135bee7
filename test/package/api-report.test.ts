import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { root } from '../helpers/shared.js'
import { run } from '../helpers/tools.js'

t.test('docs/api-report.md is the API of the build', async (t) => {
  const built = run(process.execPath, ['--import=tsx', join(root, 'scripts/api-report.ts')]).toString()
  t.equal(
    built,
    readFileSync(join(root, 'docs/api-report.md'), 'utf8'),
    'if the change is meant, run npm run api',
  )
})
