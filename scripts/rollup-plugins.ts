// What the build adds to Rollup.
import { dirname, resolve } from 'node:path'
import { transform, type TransformOptions } from 'esbuild'
import type { Plugin } from 'rollup'

/**
 * Puts one module in the place of another. A key is a path, or a name of `imports` in package.json. An `external`
 * stand-in is not joined, but loaded from that path at run time.
 */
export function alias(standIns: Record<string, string | { external: string }>): Plugin {
  const targets = new Map(Object.entries(standIns).map(([from, to]) => [resolve(from), to]))
  return {
    name: 'alias',
    resolveId(name, importer = '') {
      const to = targets.get(name.startsWith('.') ? resolve(dirname(importer), name) : resolve(name))
      return typeof to === 'string' ? resolve(to) : to && { id: to.external, external: true }
    },
  }
}

/** Takes Node's modules from `getBuiltinModule`. An `import` would also load all that they export lazily. */
export const lookUpBuiltins: Plugin = {
  name: 'look-up-builtins',
  resolveId: (name) => (name.startsWith('node:') ? { id: `\0${name}`, syntheticNamedExports: true } : null),
  load: (id) =>
    id.startsWith('\0node:') ? `export default process.getBuiltinModule('${id.slice(1)}')` : null,
}

/** Node prints the line of an uncaught error, so lines stay short. */
export const COMPACT: TransformOptions = {
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  target: 'es2022',
}

/** Node reads every character at each start. Only the generated kernels lose their names, so stack traces stay readable. */
export const minify: Plugin = {
  name: 'minify',
  async transform(code, id) {
    if (id.endsWith('worker-text.js')) return null
    const minifyIdentifiers = id.endsWith('.generated.js') && !process.env.KERNEL_NAMES
    return (await transform(code, { ...COMPACT, minifyIdentifiers })).code
  },
}
