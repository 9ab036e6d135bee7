// Puts a module's named numbers where they are used, as TypeScript does for a `const enum`. Minifiers do not,
// once a bundler has made variables of them.
import ts from 'typescript'

const { factory } = ts

/** A fresh copy of an expression that consists of numbers and operators alone. */
function copyOfArithmetic(node: ts.Expression): ts.Expression | undefined {
  if (ts.isNumericLiteral(node)) return factory.createNumericLiteral(node.getText())
  if (!ts.isBinaryExpression(node)) return undefined
  const [left, right] = [node.left, node.right].map(copyOfArithmetic)
  return left && right && factory.createBinaryExpression(left, node.operatorToken.kind, right)
}

/** The arithmetic that `use` stands for, if it reads the value of such a constant. */
function valueOf(checker: ts.TypeChecker, use: ts.Identifier): ts.Expression | undefined {
  const parent: ts.Node & { name?: ts.Node; propertyName?: ts.Node } = use.parent
  if (parent.name === use || parent.propertyName === use || ts.isTypeQueryNode(parent)) return undefined
  const symbol = checker.getSymbolAtLocation(use)
  if (!symbol) return undefined
  const { valueDeclaration: declaration } =
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
  if (!declaration || !ts.isVariableDeclaration(declaration)) return undefined
  const isConstant = declaration.parent.flags & ts.NodeFlags.Const
  return isConstant && declaration.initializer ? copyOfArithmetic(declaration.initializer) : undefined
}

/** A transformer for `Program.emit`. */
export function inlineConstants(checker: ts.TypeChecker): ts.TransformerFactory<ts.SourceFile> {
  return (context) => (file) => {
    const inline = (node: ts.Node): ts.Node => {
      const value = ts.isIdentifier(node) && /^[A-Z][A-Z\d_]+$/.test(node.text) && valueOf(checker, node)
      if (!value) return ts.visitEachChild(node, inline, context)
      return ts.addSyntheticTrailingComment(value, ts.SyntaxKind.MultiLineCommentTrivia, ` ${node.text} `)
    }
    return ts.visitEachChild(file, inline, context)
  }
}
