// Prints the public API of the built package: what each entry exports, and every declaration that this reaches.
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { format, resolveConfig } from 'prettier'
import ts from 'typescript'

interface Manifest {
  name: string
  bin: Record<string, string>
  exports: Record<string, { types?: string | { default: string } }>
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const manifest: Manifest = JSON.parse(readFileSync('package.json', 'utf8'))
const entries = Object.entries(manifest.exports).flatMap(([path, { types }]) =>
  types ? { path, types: typeof types === 'string' ? types : types.default } : [],
)
const program = ts.createProgram(
  entries.map(({ types }) => types),
  { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] },
)
const checker = program.getTypeChecker()
const printer = ts.createPrinter({ removeComments: true })

const resolve = (symbol: ts.Symbol): ts.Symbol =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
const isOurs = (node: ts.Node): boolean =>
  !program.isSourceFileFromExternalLibrary(node.getSourceFile()) &&
  !program.isSourceFileDefaultLibrary(node.getSourceFile())
const isPrivate = (node: ts.Declaration): boolean =>
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0

/** The statements that declare `symbol`, if it is at the top level of one of our modules. */
function statementsOf(symbol: ts.Symbol): ts.Node[] {
  return (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent && ts.isSourceFile(node.parent) && isOurs(node))
}

/** For each symbol that the API reaches, the entries that export it. */
const exporters = new Map<ts.Symbol, string[]>()

function reach(symbol: ts.Symbol): void {
  if (exporters.has(symbol) || statementsOf(symbol).length === 0) return
  exporters.set(symbol, [])
  statementsOf(symbol).forEach(function visit(node) {
    const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node)
    if (named) reach(resolve(named))
    ts.forEachChild(node, visit)
  })
}

function print(node: ts.Node): string {
  const shown = ts.isClassDeclaration(node)
    ? ts.factory.updateClassDeclaration(
        node,
        node.modifiers,
        node.name,
        node.typeParameters,
        node.heritageClauses,
        node.members.filter((member) => !isPrivate(member)),
      )
    : node
  return printer.printNode(ts.EmitHint.Unspecified, shown, node.getSourceFile()).replace(/^export /, '')
}

const sections: string[] = []
for (const { path, types } of entries) {
  const entry = manifest.name + path.slice(1)
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types)!)!)
  for (const symbol of symbols.map(resolve)) {
    reach(symbol)
    exporters.get(symbol)!.push(entry)
  }
  const typeNames = symbols
    .filter((symbol) => !(resolve(symbol).flags & ts.SymbolFlags.Value))
    .map(({ name }) => name)
  // From the module itself, so that an export without a declaration shows too. The worker cannot be imported.
  const valueNames = symbols.length > 0 ? Object.keys(await import(entry)) : []
  const names = [...valueNames, ...typeNames.sort().map((name) => `type ${name}`)]
  sections.push(`## ${entry}\n\n\`\`\`ts\nexport {${names.join(', ')}}\n\`\`\``)
}

const declarations = [...exporters].map(([symbol, from]) => {
  const text = statementsOf(symbol).map(print).join('\n')
  return { key: `${symbol.name} ${from}`, text: `// ${from.join(', ') || 'Not exported by name'}\n${text}` }
})
declarations.sort((a, b) => (a.key < b.key ? -1 : 1))

const report = `# API report

Every export of the package, with its exact type. \`npm run api\` writes this page from the build, and a test fails when
the two differ. What is here keeps working in later releases. [The API reference](api.md) explains it.

Commands: ${Object.keys(manifest.bin).map((name) => `\`${name}\``)}

${sections.join('\n\n')}

## Declarations

\`\`\`ts
${declarations.map(({ text }) => text).join('\n\n')}
\`\`\`
`
process.stdout.write(await format(report, { ...(await resolveConfig('package.json')), parser: 'markdown' }))
