// What the build adds to Rollup.
import { dirname, resolve } from 'node:path'
import { transform } from 'esbuild'
import type { Plugin } from 'rollup'

/** Puts one module in the place of another. A key is a path, or a name of `imports` in package.json. */
export function alias(standIns: Record<string, string>): Plugin {
  const targets = new Map(Object.entries(standIns).map(([from, to]) => [resolve(from), resolve(to)]))
  return {
    name: 'alias',
    resolveId: (name, importer = '') =>
      targets.get(name.startsWith('.') ? resolve(dirname(importer), name) : resolve(name)),
  }
}

/** Takes Node's modules from `getBuiltinModule`. An `import` would also load all that they export lazily. */
export const lookUpBuiltins: Plugin = {
  name: 'look-up-builtins',
  resolveId: (name) => (name.startsWith('node:') ? { id: `\0${name}`, syntheticNamedExports: true } : null),
  load: (id) =>
    id.startsWith('\0node:') ? `export default process.getBuiltinModule('${id.slice(1)}')` : null,
}

/** Node reads every character at each start. Only the generated kernels lose their names, so stack traces stay readable. */
export const minify: Plugin = {
  name: 'minify',
  async transform(code, id) {
    if (!id.endsWith('.generated.js') || process.env.KERNEL_NAMES) return null
    return (await transform(code, { minify: true, target: 'es2022' })).code
  },
  async renderChunk(code) {
    return (await transform(code, { minifyWhitespace: true, lineLimit: 200, target: 'es2022' })).code
  },
}
