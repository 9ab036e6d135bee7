import { buildSync } from 'esbuild'
import t from 'tap'
import { bundleSizes } from '../../scripts/bundle-size.js'
import { project } from '../helpers/packed.js'

/** Bytes, in one file and without the code for threads. Growth beyond them must be a decision. */
const LIMITS = {
  decompressor: { whole: 35_000, eager: 31_000 },
  'web entry': { whole: 78_000, eager: 73_000 },
}

t.test('bundles stay within their sizes', async (t) => {
  const sizes = await bundleSizes(project)
  for (const [name, limits] of Object.entries(LIMITS)) {
    for (const [part, limit] of Object.entries(limits)) {
      t.ok(sizes[name][part] <= limit, `${name}, ${part}: ${sizes[name][part]} of ${limit} bytes`)
    }
  }
})

t.test('the decompressor brings no encoder, no random access and no dependency', async (t) => {
  const { metafile, outputFiles } = buildSync({
    stdin: { contents: "export { createXzDecompressor } from 'xz-streams/web'", resolveDir: project },
    absWorkingDir: project,
    bundle: true,
    format: 'esm',
    write: false,
    metafile: true,
  })
  const { inputs } = Object.values(metafile.outputs)[0]
  const modules = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0)
  t.ok(modules.includes('node_modules/xz-streams/dist/core/xz-decoder.js'))
  t.same(
    modules.filter((path) => /encoder|\/compress|xz-file|open-|node_modules\/(?!xz-streams)/.test(path)),
    [],
  )
  t.notMatch(outputFiles[0].text, /class \w*Encoder|\w*Encoder = class|IndexReader|encodeSpans/)
})
