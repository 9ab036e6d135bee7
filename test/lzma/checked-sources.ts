// Bundles the kernels' sources with checks that would cost too much in the kernels that ship.
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import type TypeScript from 'typescript'

// An `import` would have tsx scan all of the compiler first.
const ts: typeof TypeScript = createRequire(import.meta.url)('typescript')

/** An array may say how many of its elements the coder has reserved. */
type Bounded = { length: number; reserved?: number }

/** JavaScript would pass over a stray index, where WebAssembly reads or overwrites the neighbour. */
function inBounds(array: Bounded, index: number, place: string) {
  const length = array.reserved ?? array.length
  if (index >>> 0 !== index || index >= length) throw new Error(`${place} has index ${index} of ${length}`)
  return index
}

/** Checks every index, and lets invariants.ts replace the functions. Each line keeps its number. */
function withChecks(path: string) {
  const text = readFileSync(path, 'utf8')
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true)
  const insertions: [number, string][] = []
  ;(function visit(node: TypeScript.Node) {
    if (ts.isElementAccessExpression(node)) {
      const { expression: array, argumentExpression: index } = node
      const line = file.getLineAndCharacterOfPosition(node.getStart()).line + 1
      const place = JSON.stringify(`${basename(path)}:${line}: ${array.getText()}`)
      insertions.push([index.getStart(), `inBounds(${array.getText()}, `], [index.end, `, ${place})`])
    }
    ts.forEachChild(node, visit)
  })(file)
  const checked = insertions
    .sort(([a], [b]) => b - a)
    .reduce((result, [at, insertion]) => result.slice(0, at) + insertion + result.slice(at), text)
  const cases = file.statements
    .filter(ts.isFunctionDeclaration)
    .map(({ name }) => `if (name === '${name!.text}') ${name!.text} = replacement`)
  return `${checked}\nexport function replaceKernel(name, replacement) {\n${cases.join('\n')}\n}`
}

/** How often each function that has invariants has run. */
export const watchedCalls: Record<string, number> = {}

/** Returns a function that evaluates the sources at `paths` anew, and gives the exports of each. */
export async function bundleSources(paths: string[]): Promise<() => Record<string, unknown>[]> {
  const requires = paths.map((path) => `require(${JSON.stringify(path)})`)
  const { outputFiles } = await build({
    stdin: {
      contents: `import './invariants.ts'\nexport default [${requires}]`,
      resolveDir: fileURLToPath(new URL('.', import.meta.url)),
    },
    bundle: true,
    // The package says that its files have no side effects, which would drop the invariants.
    ignoreAnnotations: true,
    globalName: 'sources',
    write: false,
    plugins: [
      {
        name: 'checks',
        setup: ({ onLoad }) =>
          onLoad({ filter: /\.source\.ts$/ }, ({ path }) => ({ contents: withChecks(path), loader: 'ts' })),
      },
    ],
  })
  const load = new Function('inBounds', 'watchedCalls', `${outputFiles[0].text}; return sources.default`)
  return () => load(inBounds, watchedCalls)
}
