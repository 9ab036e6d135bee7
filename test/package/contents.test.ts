import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import t from 'tap'
import { project } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'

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

t.test('package.json leads to every file that the build has joined, and to every declaration', async (t) => {
  const { bin } = JSON.parse(read('package.json'))
  // The second marks the declarations as CommonJS.
  const reached = new Set(['package.json', join('dist/types/package.json'), join(bin['xz-streams'])])
  for (const name of reached) for (const next of mentionedBy(name)) reached.add(next)
  t.same(
    shipped.filter((name) => /^dist.(node|cjs|types)\b/.test(name) && !reached.has(name)),
    [],
  )
})

t.test('the other modules are what the compiler makes of lib/', async (t) => {
  const modules = shipped.filter((name) => /^dist.(?!node|cjs|types).*(?<!\.min)\.js$/.test(name))
  t.ok(modules.includes(join('dist/core/xz-decoder.js')))
  t.same(
    modules.filter((name) => !existsSync(join(root, name.replace('dist', 'lib').replace(/js$/, 'ts')))),
    [],
  )
})

t.test('the rest is the manual and the examples', async (t) => {
  t.same(readdirSync(installed).sort(), [
    'CHANGELOG.md',
    'LICENSE',
    'README.md',
    'dist',
    'docs',
    'examples',
    'package.json',
  ])
})

t.test(
  'the manual links to nothing that the package lacks, and each example that it names is there',
  async (t) => {
    for (const page of shipped.filter((name) => name.endsWith('.md'))) {
      const links = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]+)/g), ([, path]) =>
        join(dirname(page), path),
      )
      const examples = read(page).match(/\bexamples\/[\w/-]+(\.\w+)?/g) ?? []
      t.same(
        [...links, ...examples].filter((path) => path.startsWith('..') || !existsSync(join(installed, path))),
        [],
        page,
      )
    }
  },
)
