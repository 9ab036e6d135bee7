import { cpSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import t from 'tap'
import { assertEveryEntry, everyEntry } from '../helpers/every-entry.js'
import { appFolder, emptyFolder, runIn } from '../helpers/packed.js'
import { root } from '../helpers/shared.js'
import { needsToolbox, NODE_24, toolbox } from '../helpers/toolbox.js'
import { needs } from '../helpers/tools.js'

const SILENT_SUCCESS = { status: 0, stdout: '', stderr: '' }
const NODE_RESOLVE = '@rollup/plugin-node-resolve/dist/es/index.js'
const BUN = '@oven/bun-linux-x64/bin/bun'
const DENO = '@deno/linux-x64-glibc/deno'

t.test('test runners', { ...needs('xz'), ...needsToolbox('jest', 'vitest') }, async (t) => {
  const jest = toolbox('jest/bin/jest.js')
  const jestForModules = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning', jest]
  const runners = [
    ['Jest', 'require', [jest]],
    ['Jest with jsdom', 'require', [jest, '--env=jsdom']],
    ['Jest for ES modules', 'import', jestForModules],
    ['Jest for ES modules, with jsdom', 'import', [...jestForModules, '--env=jsdom']],
    ['Vitest', 'import', [toolbox('vitest/vitest.mjs'), 'run', '--globals']],
  ] as const

  for (const [name, style, args] of runners) {
    await t.test(name, async (t) => {
      const folder = appFolder(t, {
        'package.json': JSON.stringify({ type: style === 'import' ? 'module' : 'commonjs' }),
        'main.test.js': everyEntry(style, "test('every entry', useEveryEntry, 100_000)"),
      })
      const { status, stdout, stderr } = await runIn(folder, process.execPath, ...args)
      t.equal(status, 0, 'it passes', { stdout, stderr })
      t.notMatch(stdout + stderr, /warn|did not exit|failed to exit/i)
      assertEveryEntry(t, folder)
    })
  }
})

t.test(
  'bundles for Node',
  { ...needs('xz'), ...needsToolbox('@vercel/ncc', 'webpack', NODE_RESOLVE) },
  async (t) => {
    const bin = (name: string) => join(root, 'node_modules/.bin', name)
    const esbuild = [bin('esbuild'), '--bundle', '--platform=node', '--log-level=warning']
    const ncc = [process.execPath, toolbox('@vercel/ncc/dist/ncc/cli.js'), 'build', '--no-cache', '--out=out']
    const rollup = [process.execPath, bin('rollup'), '--inlineDynamicImports', '--failAfterWarnings', '-i']
    const webpack = `
    import webpack from 'webpack'
    const output = { path: process.cwd() + '/out', filename: 'index.cjs' }
    webpack({ mode: 'production', optimization: { minimize: false }, target: 'node', entry: './main.cjs', output }, (_error, stats) => console.log(stats.toString()))`
    const bundlers = [
      ['esbuild', [...esbuild, 'main.mjs', '--outfile=out/index.cjs']],
      [
        'esbuild, minified, to an ES module',
        [...esbuild, 'main.mjs', '--minify', '--format=esm', '--outfile=out/index.mjs'],
      ],
      ['ncc', [...ncc, 'main.mjs']],
      ['ncc, from CommonJS', [...ncc, 'main.cjs']],
      ['webpack', [process.execPath, 'webpack.js']],
      // By default it names no platform, so it gets the files that browsers get.
      ['Rollup', [...rollup, 'main.mjs', '-p', toolbox(NODE_RESOLVE), '-o', 'out/index.mjs']],
      [
        'Rollup with the condition node, to CommonJS',
        [
          ...rollup,
          'main.mjs',
          '-p',
          `${toolbox(NODE_RESOLVE)}={exportConditions:['node']}`,
          '-f',
          'cjs',
          '-o',
          'out/index.cjs',
        ],
      ],
    ] as const

    for (const [name, [program, ...args]] of bundlers) {
      await t.test(name, async (t) => {
        const folder = appFolder(t, {
          'main.mjs': everyEntry('import'),
          'main.cjs': everyEntry('require'),
          'webpack.js': webpack,
        })
        const { status, stdout, stderr } = await runIn(folder, program, ...args)
        t.equal(status, 0, 'it builds', { stdout, stderr })
        t.notMatch(stdout + stderr, /warn/i)

        // Away from the package.
        const bundle = readdirSync(join(folder, 'out')).find((name) => name.startsWith('index.'))!
        const elsewhere = emptyFolder(t)
        cpSync(join(folder, 'out'), elsewhere, { recursive: true })
        t.same(await runIn(elsewhere, process.execPath, bundle), SILENT_SUCCESS)
        assertEveryEntry(t, elsewhere)
      })
    }
  },
)

t.test('require and import', async (t) => {
  const main = `
    const required = require('xz-streams')
    import('xz-streams').then(async (imported) => {
      const errors = await Promise.all([required, imported].map((xz) => xz.decompress('bad').catch((error) => error)))
      class Subclass extends imported.XzError {}
      const others = [new Error(), { name: 'XzError', code: 'LZMA_DATA_ERROR' }, null, 'text']
      console.log(JSON.stringify({
        sameClass: required.XzError === imported.XzError,
        sameNames: String(Object.keys(required).sort()) === String(Object.keys(imported).sort()),
        ours: [...errors, new Subclass()].every((error) => error instanceof required.XzError && error instanceof imported.XzError),
        others: others.some((value) => value instanceof imported.XzError) || errors[1] instanceof Subclass,
        subclass: new Subclass() instanceof Subclass,
      }))
    })`
  const runtimes = [
    ['this Node', true, undefined],
    ['a Node that cannot require an ES module', false, undefined, '--no-experimental-require-module'],
    ['Node 24', true, NODE_24],
    ['Bun', true, BUN, '--no-install'],
    ['Deno', true, DENO, 'run', '--allow-read', '--no-lock'],
  ] as const

  for (const [name, sameClass, program, ...args] of runtimes) {
    await t.test(name, program ? needsToolbox(program) : {}, async (t) => {
      const folder = appFolder(t, { 'main.cjs': main })
      const { stdout, stderr } = await runIn(
        folder,
        program ? toolbox(program) : process.execPath,
        ...args,
        'main.cjs',
      )
      t.equal(stderr, '')
      t.same(JSON.parse(stdout), { sameClass, sameNames: true, ours: true, others: false, subclass: true })
    })
  }
})
