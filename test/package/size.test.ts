import { buildSync } from 'esbuild'
import t from 'tap'
import { bundleSizes } from '../../scripts/bundle-size.js'
import { project } from '../helpers/packed.js'

/** Bytes, in one file and without the code for threads. Growth beyond them must be a decision. */
const LIMITS = {
  lite: { whole: 16_500 },
  decompressor: { whole: 37_800, eager: 31_000 },
  'web entry': { whole: 98_000, eager: 89_200 },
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
    modules.filter((path) => /encoder|\/compress|\/seek\/|node_modules\/(?!xz-streams)/.test(path)),
    [],
  )
  t.notMatch(outputFiles[0].text, /class \w*Encoder|\w*Encoder = class|IndexReader|encodeSpans/)
})

t.test('lite brings no WebAssembly, no other format and no threads', async (t) => {
  const bundleOf = (entry: string) =>
    buildSync({
      stdin: { contents: `export { createXzDecompressor } from '${entry}'`, resolveDir: project },
      bundle: true,
      format: 'esm',
      write: false,
    }).outputFiles[0].text
  const [lite, web] = ['xz-streams/lite', 'xz-streams/web'].map(bundleOf)
  // The hex digits are those that start a module.
  for (const part of ['new WebAssembly', '0061736d', 'Lzma1Decoder', 'decodeLzip', 'startDecoder'])
    t.same([lite.includes(part), web.includes(part)], [false, true], part)
})
