// There is one set of declarations, marked as CommonJS, because an ES module may import that but not the reverse.
// So `require` and `import` give the same types.
import { dirname, resolve } from 'node:path'
import ts from 'typescript'

/** Writes what the `entries` reach of `declarations`, which has the text for each path in dist/types/. */
export function writeDeclarations(declarations: Map<string, string>, entries: string[]): void {
  const reached = new Set(entries.map((entry) => resolve(`dist/types/${entry}.d.ts`)))
  for (const path of reached) {
    const text = declarations.get(path)!
    ts.sys.writeFile(path, text)
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) reached.add(resolve(dirname(path), fileName.replace(/\.js$/, '.d.ts')))
    }
  }
  ts.sys.writeFile('dist/types/package.json', '{ "type": "commonjs" }\n')
  for (const entry of entries) ts.sys.writeFile(`dist/${entry}.d.ts`, `export * from './types/${entry}.js'\n`)
  ts.sys.writeFile('dist/xz-worker.d.ts', 'export {}\n')
}
