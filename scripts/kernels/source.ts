// Questions about a kernel's syntax tree that the layout and the translator both ask.
import { basename } from 'node:path'
import ts from 'typescript'

/** Stops the build at something that has no translation, or whose translation would compute something else. */
export function refuse(node: ts.Node, reason: string): never {
  const file = node.getSourceFile()
  const { line } = file.getLineAndCharacterOfPosition(node.getStart())
  throw new Error(`${basename(file.fileName)}:${line + 1}: ${reason}: ${node.getText().split('\n')[0]}`)
}

export function withoutParentheses(node: ts.Expression): ts.Expression {
  return ts.isParenthesizedExpression(node) ? withoutParentheses(node.expression) : node
}

/** Where a name is declared, through any imports and exports. */
export function declarationOf(
  checker: ts.TypeChecker,
  name: ts.Node | ts.Symbol,
): ts.Declaration | undefined {
  const symbol = 'kind' in name ? checker.getSymbolAtLocation(name) : name
  const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
  return target?.valueDeclaration
}

export function isModuleVariable(declaration: ts.Node | undefined): declaration is ts.VariableDeclaration {
  return (
    declaration !== undefined &&
    ts.isVariableDeclaration(declaration) &&
    ts.isSourceFile(declaration.parent.parent.parent) &&
    !declaration.getSourceFile().isDeclarationFile
  )
}

export function someDescendant(node: ts.Node, test: (node: ts.Node) => boolean): boolean {
  return (
    ts.forEachChild(node, (child: ts.Node): boolean => test(child) || someDescendant(child, test)) ?? false
  )
}

/** Whether `node` or anything in it passes. */
export function somePart(node: ts.Node, test: (part: ts.Node) => boolean): boolean {
  return test(node) || someDescendant(node, test)
}

/** What `node` changes, if it is an assignment, an increment or a decrement. */
export function targetOf(node: ts.Node): ts.Expression | undefined {
  const { FirstAssignment, LastAssignment, MinusMinusToken, PlusPlusToken } = ts.SyntaxKind
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken
    return kind >= FirstAssignment && kind <= LastAssignment ? node.left : undefined
  }
  const isUnary = ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)
  return isUnary && (node.operator === PlusPlusToken || node.operator === MinusMinusToken)
    ? node.operand
    : undefined
}

type Fold = (a: number, b: number) => number | boolean

/** The binary operators of the language, each with what it computes. */
export const OPERATORS: Readonly<Record<string, Fold>> = {
  '+': (a, b) => (a + b) | 0,
  '-': (a, b) => (a - b) | 0,
  '*': Math.imul,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => (a >>> b) | 0,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
}

export type Constant = number | boolean

/** The value of an expression that the build can work out. `valueOf` knows the names that stand for one. */
export function constantOf(
  checker: ts.TypeChecker,
  expression: ts.Expression,
  valueOf: (declaration: ts.Declaration | undefined) => Constant | undefined = () => undefined,
): Constant | undefined {
  const node = withoutParentheses(expression)
  const partOf = (part: ts.Expression): Constant | undefined => constantOf(checker, part, valueOf)
  const checked = (value: unknown): number =>
    value === ((value as number) | 0) ? (value as number) : refuse(node, 'Not a signed 32-bit integer')

  if (ts.isNumericLiteral(node)) return checked(Number(node.text))
  if (node.kind === ts.SyntaxKind.TrueKeyword) return true
  if (node.kind === ts.SyntaxKind.FalseKeyword) return false
  if (ts.isIdentifier(node)) return valueOf(declarationOf(checker, node))
  if (ts.isPropertyAccessExpression(node)) {
    const member = declarationOf(checker, node.name)
    return member && ts.isEnumMember(member) ? checked(checker.getConstantValue(member)) : undefined
  }
  if (ts.isPrefixUnaryExpression(node)) {
    const operand = partOf(node.operand)
    if (operand === undefined) return undefined
    if (node.operator === ts.SyntaxKind.ExclamationToken) return !operand
    if (node.operator === ts.SyntaxKind.TildeToken) return ~operand
    if (node.operator === ts.SyntaxKind.MinusToken) return -operand | 0
    return node.operator === ts.SyntaxKind.PlusToken ? +operand : undefined
  }
  if (!ts.isBinaryExpression(node)) return undefined
  const operator = node.operatorToken.getText()
  const left = partOf(node.left)
  if (left === undefined) return undefined
  if (operator === '&&') return left && partOf(node.right)
  const right = partOf(node.right)
  return right === undefined ? undefined : OPERATORS[operator]?.(+left, +right)
}
