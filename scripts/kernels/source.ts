// Questions about TypeScript's syntax tree of a kernel. A name means what it is declared as, however it is spelled.
import { basename, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { OPERATORS, type Operator } from './tree.js'

export const KERNELS = fileURLToPath(new URL('../../lib/kernels', import.meta.url))
export const BUILTINS = resolve(KERNELS, 'builtins.d.ts')
const LANGUAGE = resolve(KERNELS, 'language.source.ts')

/** The file and the line of `node`. */
export function originOf(node: ts.Node): string {
  const file = node.getSourceFile()
  return `${basename(file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`
}

/** Stops the build at something that has no translation, or whose translation would compute something else. */
export function refuse(node: ts.Node, reason: string): never {
  throw new Error(`${originOf(node)}: ${reason}: ${node.getText().split('\n')[0]}`)
}

export function withoutParentheses(node: ts.Expression): ts.Expression {
  return ts.isParenthesizedExpression(node) ? withoutParentheses(node.expression) : node
}

function symbolOf(checker: ts.TypeChecker, name: ts.Node | ts.Symbol): ts.Symbol | undefined {
  const symbol = 'kind' in name ? checker.getSymbolAtLocation(name) : name
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
}

/** Where a name is declared, through any imports and exports. */
export function declarationOf(
  checker: ts.TypeChecker,
  name: ts.Node | ts.Symbol,
): ts.Declaration | undefined {
  return symbolOf(checker, name)?.valueDeclaration
}

/** What `node` is called in language.source.ts, in builtins.d.ts or in JavaScript itself, if it is from there. */
export function nameIn(
  home: 'language' | 'builtins' | 'standard',
  checker: ts.TypeChecker,
  node: ts.Node,
): string | undefined {
  const symbol = symbolOf(checker, node)
  const file = symbol?.declarations?.[0]?.getSourceFile()
  if (!symbol || !file) return undefined
  const path = resolve(file.fileName)
  const found =
    path === LANGUAGE ? 'language' : path === BUILTINS ? 'builtins' : file.isDeclarationFile && 'standard'
  return found === home ? symbol.name : undefined
}

export function declaredName(declaration: ts.NamedDeclaration): string {
  const { name } = declaration
  return name && ts.isIdentifier(name) ? name.text : refuse(declaration, 'Only a plain name can be declared')
}

export function someDescendant(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return (
    ts.forEachChild(node, (child: ts.Node): boolean => test(child) || someDescendant(child, test)) ?? false
  )
}

/** The operator of the language that a token stands for. */
export function operatorOf(token: ts.SyntaxKind): Operator | undefined {
  return (Object.keys(OPERATORS) as Operator[]).find((operator) => operator === ts.tokenToString(token))
}

export const isZero = (node: ts.Node): boolean => ts.isNumericLiteral(node) && Number(node.text) === 0

/** The value of a number, or of a member of an enum. */
export function numberOf(checker: ts.TypeChecker, node: ts.Expression): number | undefined {
  const checked = (value: unknown): number =>
    value === ((value as number) | 0) ? (value as number) : refuse(node, 'Not a signed 32-bit integer')
  if (ts.isNumericLiteral(node)) return checked(Number(node.text))
  const member = ts.isPropertyAccessExpression(node) ? declarationOf(checker, node.name) : undefined
  return member && ts.isEnumMember(member) ? checked(checker.getConstantValue(member)) : undefined
}
