// Writes the declarations that the entries reach. There is one set, marked as CommonJS, because an ES module may
// import that but not the reverse. So `require` and `import` give the same types.
import { dirname, relative, resolve } from 'node:path'
import ts from 'typescript'

/** `compiled` has the text for each path in dist/ that the compiler would write. */
export function writeDeclarations(compiled: Map<string, string>, entries: string[]): void {
  const reached = new Set(entries.map((entry) => resolve(`dist/${entry}.d.ts`)))
  for (const path of reached) {
    const text = compiled.get(path)!
    ts.sys.writeFile(resolve('dist/types', relative('dist', path)), text)
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith('.')) reached.add(resolve(dirname(path), fileName.replace(/\.js$/, '.d.ts')))
    }
  }
  ts.sys.writeFile('dist/types/package.json', '{ "type": "commonjs" }\n')
  for (const entry of entries) ts.sys.writeFile(`dist/${entry}.d.ts`, `export * from './types/${entry}.js'\n`)
  ts.sys.writeFile('dist/xz-worker.d.ts', 'export {}\n')
}
