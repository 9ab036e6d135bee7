import { join } from 'node:path'
import t from 'tap'
import { launchChromium } from '../helpers/browser.js'
import { appFolder, runIn } from '../helpers/packed.js'
import { needsToolbox, toolbox } from '../helpers/toolbox.js'
import { POLICY_WITH_WASM, serve } from '../helpers/server.js'
import { root } from '../helpers/shared.js'
import { assertSmoke, smokeRoutes } from '../helpers/smoke.js'
import { needs } from '../helpers/tools.js'

const html = (script: string) => `<!doctype html><script type="module" src="${script}"></script>`
const files = {
  'src/index.js': "import { runAll } from '../all.js'\nglobalThis.runAll = runAll",
  'required.cjs': `
    const kind = { bodyOf: (response) => response.body, pairOf: (stream) => stream }
    require('xz-streams').createXzCompressor().destroy()
    globalThis.runAll = async (...args) => ({ web: await require('./suite.js').smoke(require('xz-streams/web'), kind, ...args) })`,
  'index.html': html('/src/index.js'),
  'dist/index.html': html('/main.js'),
  'webpack.js': `
    import webpack from 'webpack'
    webpack({ mode: 'production' }, (error, stats) => {
      if (error || stats.hasErrors() || stats.hasWarnings()) console.error(error ?? stats.toString())
    })`,
}

const esbuild = [
  join(root, 'node_modules/.bin/esbuild'),
  'main=src/index.js',
  '--bundle',
  '--outdir=dist',
  '--log-level=warning',
]

/** Each command has no settings but where to read and write; except esbuild's for threads, as the docs give them. */
const bundlers = [
  { name: 'esbuild', command: esbuild, threads: 1, entries: ['web', 'node', 'polyfill', 'tar'] },
  {
    name: 'esbuild with the worker',
    command: [...esbuild, 'xz-worker=xz-streams/worker', '--format=esm'],
    threads: 2,
    entries: ['web'],
  },
  {
    // With conditions of its own, esbuild drops `module`, and so takes the CommonJS files for `require`.
    name: 'esbuild, from CommonJS',
    command: [...esbuild.with(1, 'main=required.cjs'), '--conditions=production'],
    policy: `${POLICY_WITH_WASM}; worker-src blob:`,
    threads: 2,
    entries: ['web'],
  },
  {
    name: 'Vite',
    tool: 'vite',
    command: [process.execPath, toolbox('vite/bin/vite.js'), 'build'],
    threads: 2,
  },
  { name: 'webpack', tool: 'webpack', command: [process.execPath, 'webpack.js'], threads: 2 },
]

const removeStreamClasses = `
  for (const name of Object.getOwnPropertyNames(globalThis)) {
    if (/^(Readable|Writable|Transform)(Byte)?Stream|QueuingStrategy$/.test(name)) delete globalThis[name]
  }`

t.test("bundles in Chromium, under script-src 'self'", needs('chromium', 'xz'), async (t) => {
  const browser = await launchChromium(t)
  const routes = smokeRoutes()

  for (const { name, tool, command, policy, threads, entries = ['web', 'lite', 'node', 'tar'] } of bundlers) {
    await t.test(name, tool ? needsToolbox(tool) : {}, async (t) => {
      const folder = appFolder(t, files, 'test/smoke')
      const { status, stdout, stderr } = await runIn(folder, command[0], ...command.slice(1))
      t.same({ status, stderr }, { status: 0, stderr: '' }, 'no errors or warnings')
      t.notMatch(stdout, /warn|\(!\)/i)

      const origin = await serve(t, routes, join(folder, 'dist'))
      for (const entry of entries) {
        const page = await browser.newPage()
        page.on('pageerror', (error) => t.fail(`uncaught: ${error.stack}`))
        if (entry === 'polyfill') await page.addInitScript(removeStreamClasses)
        await page.goto(`${origin}/index.html?${new URLSearchParams(policy && { csp: policy })}`)
        t.equal(
          await page.evaluate('typeof TransformStream'),
          entry === 'polyfill' ? 'undefined' : 'function',
        )
        assertSmoke(t, await page.evaluate(`runAll('', ${threads}, ['${entry}'])`), [entry])
        await page.close()
      }
    })
  }
})
