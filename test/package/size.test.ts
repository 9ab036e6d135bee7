import { buildSync } from 'esbuild'
import t from 'tap'
import { bundleSizes } from '../../scripts/bundle-size.js'
import { project } from '../helpers/packed.js'

/** Bytes: a little above the figures in docs/runtimes.md, so that growth is a decision. */
const LIMITS = {
  decompressor: { whole: 27_400, eager: 22_500 },
  'web entry': { whole: 56_000, eager: 49_400 },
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
  const { metafile } = buildSync({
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
    modules.filter((path) => /encoder|finders|seek|node_modules\/(?!xz-streams)/.test(path)),
    [],
  )
})
