import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { buildSync } from 'esbuild'
import t from 'tap'
import { browsers } from '../helpers/browser.js'
import { samplesOf } from '../helpers/docs.js'
import { appFolder, project } from '../helpers/packed.js'
import { POLICY_WITH_WASM, serve } from '../helpers/server.js'
import { assertSmoke, smokeRoutes } from '../helpers/smoke.js'
import { needs } from '../helpers/tools.js'

const installed = join(project, 'node_modules/xz-streams')
const { unpkg, jsdelivr } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'))
const singleFile = readFileSync(join(installed, unpkg))

const smokeOf = (address: string, threads: number) => `
  const { smoke } = await import('/suite.js')
  const kind = { bodyOf: (response) => response.body, pairOf: (stream) => stream }
  return { web: await smoke(await import('${address}'), kind, '', ${threads}) }`

const webExample = samplesOf('README.md').find(({ code }) => code.includes("'xz-streams/web'"))!.code

t.test('each engine, on the packed package', needs('xz'), async (t) => {
  t.equal(jsdelivr, unpkg)
  const folder = appFolder(t, {}, 'test/smoke')
  buildSync({
    absWorkingDir: folder,
    entryPoints: { all: './all.js', 'xz-worker': 'xz-streams/worker' },
    bundle: true,
    format: 'esm',
    outdir: 'bundle',
  })
  const routes = smokeRoutes()
  // The single file has nothing beside it.
  const cdn = await serve(t, { '/alone/xz.js': singleFile }, installed)
  const withCdn = `${POLICY_WITH_WASM} ${cdn}`
  const isSmoke = (t, results) => assertSmoke(t, results, ['web'])

  /** Each is a page: its policy, the body of an async function, and a check of what that returns. */
  const pages = {
    'a bundle': [POLICY_WITH_WASM, "return (await import('/bundle/all.js')).runAll('', 2)", assertSmoke],
    "the single file, from the page's origin": [POLICY_WITH_WASM, smokeOf('/xz.js', 2), isSmoke],
    'the single file, from another origin': [
      `${withCdn}; worker-src blob:`,
      smokeOf(`${cdn}/alone/xz.js`, 2),
      isSmoke,
    ],
    'the same, where the policy forbids its worker': [withCdn, smokeOf(`${cdn}/alone/xz.js`, 1), isSmoke],
    'dist/web.js, from another origin': [
      `${withCdn}; worker-src blob:`,
      smokeOf(`${cdn}/dist/web.js`, 2),
      isSmoke,
    ],
    "the README's example": [
      POLICY_WITH_WASM,
      `const run = (path) => ((globalThis.url = path), import('/readme.js?' + path))
      const { text } = await run('/text.xz')
      const { name, code, stack } = await run('/bad-check.xz').catch((error) => error)
      return { text, name, code, stack }`,
      (t, { text, stack, ...error }) => {
        t.ok(text === String(routes['/text']), 'it gives the text')
        t.same(error, { name: 'XzError', code: 'LZMA_DATA_ERROR' }, 'it throws the true error')
        t.match(stack, /dataError/, 'the stack of the single file has our names')
      },
    ],
  } as const

  for (const [engine, browser] of Object.entries(browsers)) {
    await t.test(engine, browser.needs(), async (t) => {
      // Each page reports to the server, and goes on to the next. So a browser needs no driver.
      const cases = Object.entries(pages)
      const addresses = cases.map(([, [csp]], index) => `/${index}.html?${new URLSearchParams({ csp })}`)
      const files = {
        '/xz.js': singleFile,
        '/readme.js': Buffer.from(`${webExample.replace('xz-streams/web', '/xz.js')}\nexport { text }`),
      }
      const reports = cases.map(([, [, body]], index) => {
        files[`/${index}.html`] = Buffer.from(
          `<!doctype html><script type="module" src="/${index}.js"></script>`,
        )
        files[`/${index}.js`] = Buffer.from(`
          const report = await (async () => {${body}})().catch((error) => ({ failure: error + '\\n' + error.stack }))
          await fetch('/report/${index}', { method: 'POST', body: JSON.stringify(report) })
          location.href = '${addresses[index + 1] ?? 'about:blank'}'`)
        return new Promise((resolve) => {
          files[`/report/${index}`] = (request, response) =>
            resolve(json(request).finally(() => response.end()))
        })
      })
      await browser.open(t, (await serve(t, { ...routes, ...files }, folder)) + addresses[0])

      for (const [index, [name, [, , check]]] of cases.entries()) {
        await t.test(name, { timeout: 120_000 }, async (t) => {
          const report = await reports[index]
          if (t.equal(report.failure, undefined, 'it runs')) check(t, report)
        })
      }
    })
  }
})
