// An ESLint rule: imports in lib/ point down the layers that docs/architecture.md describes.
import { dirname, relative, resolve } from 'node:path'

const ENTRIES = ['index', 'web', 'web-polyfill', 'lite', 'core', 'fs', 'tar'].map((name) => `${name}.ts`)

/** From the top down. Each names folders or files directly in lib/. */
const LAYERS = [
  ['cli'],
  [...ENTRIES, 'single-file.ts', 'common-exports.ts'],
  ['fs'],
  ['tar'],
  ['seek'],
  ['streams'],
  ['threads'],
  ['pump'],
  ['core'],
  ['formats'],
  ['filters'],
  ['lzma'],
  ['checks'],
  ['kernels'],
  ['memory'],
  ['stage.ts', 'bytes.ts', 'math.ts', 'validate.ts', 'errors.ts', 'names.ts', 'actions.ts'],
  ['platform'],
]

/** Everything else can reach a bundle for the web. In platform/, package.json chooses what does. */
const FOR_NODE_ONLY = ['cli', 'fs', 'platform']

const lib = resolve(import.meta.dirname, '../lib')
/** @param {string} path */
const partOf = (path) => relative(lib, path).split(/[\\/]/)[0].replace(/\.js$/, '.ts')
/** @param {string} part */
const depthOf = (part) => LAYERS.findIndex((layer) => layer.includes(part))

/**
 * What is wrong with an import in `file`, or false.
 * @param {string} file
 * @param {string} specifier
 * @param {boolean} isTypeOnly
 */
function objection(file, specifier, isTypeOnly) {
  const from = partOf(file)
  if (!specifier.startsWith('.')) {
    return (
      specifier.startsWith('node:') &&
      !isTypeOnly &&
      !FOR_NODE_ONLY.includes(from) &&
      `${from} must also run without Node`
    )
  }
  const to = partOf(resolve(dirname(file), specifier))
  if (depthOf(from) < 0) return `${from} is in no layer`
  return depthOf(to) < depthOf(from) && `${to} is not below ${from}`
}

/**
 * An import or an export, with the fields that the parser for TypeScript adds.
 * @typedef {{ source?: import('estree').Literal, importKind?: string, exportKind?: string }} Link
 */

/** @type {import('eslint').Rule.RuleModule} */
export const layers = {
  create: (context) => ({
    /** @param {Link} link */
    'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration'({
      source,
      importKind,
      exportKind,
    }) {
      if (typeof source?.value !== 'string') return
      const message = objection(context.filename, source.value, (importKind ?? exportKind) === 'type')
      if (message) context.report({ node: source, message })
    },
  }),
}
