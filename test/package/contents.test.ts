import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import t from 'tap'
import { project } from '../helpers/packed.js'

const installed = join(project, 'node_modules/xz-streams')
const read = (name: string) => readFileSync(join(installed, name), 'utf8')
const shipped = readdirSync(installed, { recursive: true, withFileTypes: true })
  .filter((entry) => entry.isFile())
  .map(({ parentPath, name }) => relative(installed, join(parentPath, name)))

/** The files that `name` mentions by a relative path. In a declaration, `.js` stands for `.d.ts`. */
function mentionedBy(name: string) {
  const paths = Array.from(
    read(name).matchAll(/["'](\.\.?\/[\w./-]+js|\.\/[\w./-]+\.d\.ts)["']/g),
    ([, path]) => join(dirname(name), name.endsWith('.d.ts') ? path.replace(/\.js$/, '.d.ts') : path),
  )
  return paths.filter((path) => existsSync(join(installed, path)))
}

t.test('package.json leads to every file in dist/', async (t) => {
  const { bin } = JSON.parse(read('package.json'))
  // The second marks the declarations as CommonJS.
  const reached = new Set(['package.json', join('dist/types/package.json'), join(bin['xz-streams'])])
  for (const name of reached) for (const next of mentionedBy(name)) reached.add(next)
  t.same(
    shipped.filter((name) => name.startsWith('dist') && !reached.has(name)),
    [],
  )
})

t.test('the rest is the manual for users', async (t) => {
  t.same(readdirSync(installed).sort(), [
    'CHANGELOG.md',
    'LICENSE',
    'README.md',
    'dist',
    'docs',
    'package.json',
  ])
  t.notOk(shipped.includes(join('docs/architecture.md')))
})
