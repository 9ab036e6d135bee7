import { createRequire } from 'node:module'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import t from 'tap'
import { assertBareProgram, bareProgram } from '../helpers/bare-engine.js'
import { appFolder, project, runIn } from '../helpers/packed.js'
import { needsToolbox, toolbox } from '../helpers/toolbox.js'
import { needs, run } from '../helpers/tools.js'

const QUICKJS = '.conda/quickjs/bin/qjs'

const bundleOf = (contents: string) =>
  buildSync({ stdin: { contents, resolveDir: project }, bundle: true, format: 'esm', write: false })
    .outputFiles[0].text

t.test(
  'QuickJS, which has no timers and no TextEncoder',
  { ...needs('xz'), ...needsToolbox(QUICKJS) },
  async (t) => {
    const more = `
    report.errors.timer = await failureOf(() => polyfill.createXzCompressor({ flushTimeout: 1 }))
    report.errors.open = await failureOf(() => web.openXz(theirs))
    report.errors.tar = await failureOf(() => readTar(theirs).next())
    // Several time slices.
    report.errors.long = await failureOf(async () => web.decompress(await web.compress(new Uint8Array(1 << 20), options)))`
    const folder = appFolder(t, {
      'main.mjs': bundleOf(`import { readTar } from 'xz-streams/tar'\n${bareProgram(more)}`),
    })
    const { stdout, stderr } = await runIn(folder, toolbox(QUICKJS), 'main.mjs')
    t.equal(stderr, '')
    const errors = assertBareProgram(t, stdout)
    t.match(errors.timer, /^LZMA_PROG_ERROR: .*setTimeout/)
    t.match(errors.open, /^LZMA_PROG_ERROR: .*AbortController/)
    t.match(errors.tar, /^LZMA_PROG_ERROR: .*AbortController/)
    t.equal(errors.long, undefined)
  },
)

t.test('jsdom, which has no web streams', { ...needs('xz', 'tar'), ...needsToolbox('jsdom') }, async (t) => {
  const archive = run('tar', ['-cJ', 'é.txt'], undefined, t.testdir({ 'é.txt': 'abc' }))
  const more = `
    report.errors.range = await failureOf(async () => (await web.openXz(theirs)).stream())
    report.errors.lite = await failureOf(() => createXzDecompressor())
    report.errors.writeTar = await failureOf(() => writeTar([]))
    for await (const entry of readTar(Uint8Array.from(${JSON.stringify([...archive])}))) {
      report.errors.member = await failureOf(() => entry.stream())
      report.errors.text = await failureOf(() => entry.text())
      report.member = entry.path + ' ' + (await entry.bytes())
    }`
  const { JSDOM } = createRequire(join(project, 'main.js'))('jsdom')
  const { window } = new JSDOM('', { runScripts: 'outside-only' })
  t.teardown(() => window.close())
  const stdout = await new Promise<string>((print) => {
    // Jest's jsdom lacks these two as well.
    Object.assign(window, { print, TextEncoder: undefined, TextDecoder: undefined })
    const source = `
      import { createXzDecompressor } from 'xz-streams/lite'
      import { readTar, writeTar } from 'xz-streams/tar'
      ${bareProgram(more)}`
    const stdin = { contents: source, resolveDir: project }
    window.eval(buildSync({ stdin, bundle: true, write: false, logLevel: 'error' }).outputFiles[0].text)
  })
  const errors = assertBareProgram(t, stdout)
  t.match(errors.range, /^LZMA_PROG_ERROR: .*polyfill/)
  for (const name of ['writeTar', 'member']) t.match(errors[name], /^LZMA_PROG_ERROR: .*ReadableStream/)
  t.match(errors.lite, /^LZMA_PROG_ERROR: .*TransformStream/)
  t.match(errors.text, /^LZMA_PROG_ERROR: .*TextDecoder/)
  t.equal(JSON.parse(stdout).member, 'é.txt 97,98,99')
})

// next.long.ts has the real one.
t.test(
  'a runtime whose getBuiltinModule and MessageChannel throw, as the Edge runtime of Next.js',
  needs('xz'),
  async (t) => {
    const folder = appFolder(t, {
      'edge.cjs': `
      process.getBuiltinModule = globalThis.MessageChannel = function () {
        throw new Error('A Node.js API is used')
      }
      globalThis.print = console.log
      delete globalThis.TransformStream`,
      'main.js': bareProgram(),
    })
    const { stdout, stderr } = await runIn(folder, process.execPath, '-r', './edge.cjs', 'main.js')
    t.equal(stderr, '')
    assertBareProgram(t, stdout)
  },
)
