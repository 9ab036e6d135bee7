// Prints how large bundles of the built package are, minified by esbuild and gzipped at level 9.
import { fileURLToPath } from 'node:url'
import { gzipSync } from 'node:zlib'
import { build } from 'esbuild'

const PROGRAMS = {
  lite: "export * from 'xz-streams/lite'",
  decompressor: "export { createXzDecompressor } from 'xz-streams/web'",
  compressor: "export { createXzCompressor } from 'xz-streams/web'",
  'web entry': "export * from 'xz-streams/web'",
  XzDecoder: "export { XzDecoder } from 'xz-streams/core'",
  worker: "import 'xz-streams/worker'",
}

/**
 * Leaves out the thread code. A bundler that splits puts it in a file of its own, which only `threads` loads.
 * @type {import('esbuild').Plugin}
 */
const withoutLazyCode = {
  name: 'without-lazy-code',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ kind }) => (kind === 'dynamic-import' ? { external: true } : undefined)),
}

/**
 * @param {string} contents
 * @param {string} resolveDir
 * @param {import('esbuild').Plugin[]} plugins
 */
async function sizeOf(contents, resolveDir, plugins) {
  const stdin = { contents, resolveDir }
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
    plugins,
  })
  return gzipSync(outputFiles[0].contents, { level: 9 }).length
}

/**
 * Bytes for each program, as it resolves the package from `folder`: in one file, and without the lazy part.
 * @param {string} folder
 */
export async function bundleSizes(folder) {
  /** @type {Record<string, { whole: number, eager: number }>} */
  const sizes = {}
  for (const [name, contents] of Object.entries(PROGRAMS)) {
    sizes[name] = {
      whole: await sizeOf(contents, folder, []),
      eager: await sizeOf(contents, folder, [withoutLazyCode]),
    }
  }
  return sizes
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.table(await bundleSizes(import.meta.dirname))
