import { chmodSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import t, { type Test } from 'tap'
import { sha256, textBytes } from '../helpers/data.js'
import { pages, samplesOf } from '../helpers/docs.js'
import { appFolder, project, runIn } from '../helpers/packed.js'
import { answerWith, serve } from '../helpers/server.js'
import { root } from '../helpers/shared.js'
import { needs, run, xz } from '../helpers/tools.js'

const text = textBytes(20_000)

/** Commands that install, build or measure. CI runs the README's two by itself. */
const SET_UP = /^(npm|node|\.ci\/run|scripts\/|bench\/|XZ_STREAMS_\w+=)/

/** A folder with the files that samples name. */
function sampleFolder(t: Test, files: Record<string, string> = {}) {
  const folder = appFolder(t, {
    'app.js': "export * from 'xz-streams/web'",
    'big.sql': text,
    'bin/program': text,
    'data.csv': text,
    'notes.xz': xz(text),
    'src/text': text,
    'today.log': text,
    ...files,
  })
  run('tar', ['-cJf', 'src.tar.xz', 'src'], undefined, folder)
  return folder
}

t.test('the code samples of the README and the docs', needs('xz', 'tar', 'bash'), async (t) => {
  const url = await serve(t, { '/': answerWith(xz(text)) })
  const archive = run('tar', ['-cJ', 'tool'], undefined, t.testdir({ tool: { 'README.md': 'Hello' } }))
  const release = { url: await serve(t, { '/': archive }), sha256: sha256(archive) }
  const globals = `Object.assign(globalThis, ${JSON.stringify({ url, release })})`
  // The recipes have tests of their own.
  for (const page of pages.filter((page) => page !== 'docs/recipes.md')) {
    for (const { heading, language, code } of samplesOf(page)) {
      if (/^tar[ -](\d|stream|fs)$/.test(heading)) continue
      const commands = code.split('\n').filter((line) => line && !SET_UP.test(line))
      if (language === 'js') {
        await t.test(`${page}: ${heading}`, async (t) => {
          const folder = sampleFolder(t, { 'sample.js': `${globals}\n${code}` })
          const { status, stderr } = await runIn(folder, process.execPath, 'sample.js')
          t.same({ status, stderr }, { status: 0, stderr: '' })
        })
      } else if (language === 'sh' && commands.length > 0) {
        await t.test(`${page}: ${heading}, in a shell`, async (t) => {
          const folder = sampleFolder(t, { 'path/npx': '#!/bin/sh\nexec "$@"' })
          chmodSync(join(folder, 'path/npx'), 0o755)
          symlinkSync(
            join(project, 'node_modules/xz-streams/dist/node/cli.cjs'),
            join(folder, 'path/xz-streams'),
          )
          const path = `PATH="$PWD/path:${join(root, 'node_modules/.bin')}:$PATH"`
          const { status, stderr } = await runIn(folder, 'bash', '-ec', [path, ...commands].join('\n'))
          t.equal(status, 0, 'it succeeds', { stderr })
        })
      }
    }
  }
})
