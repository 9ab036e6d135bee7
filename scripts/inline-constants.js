// Puts a module's named numbers where they are used, as TypeScript does for a `const enum`. Minifiers do not,
// once a bundler has made variables of them.
import ts from 'typescript'

const { factory } = ts

/** A fresh copy of an expression that consists of numbers and operators alone. */
function copyOfArithmetic(node) {
  if (ts.isNumericLiteral(node)) return factory.createNumericLiteral(node.getText())
  if (!ts.isBinaryExpression(node)) return undefined
  const [left, right] = [node.left, node.right].map(copyOfArithmetic)
  return left && right && factory.createBinaryExpression(left, node.operatorToken.kind, right)
}

function valueOf(checker, use) {
  const { parent } = use
  if (parent.name === use || parent.propertyName === use || ts.isTypeQueryNode(parent)) return undefined
  const symbol = checker.getSymbolAtLocation(use)
  const declaration = (symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol)
    ?.valueDeclaration
  const isConstant =
    declaration && ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const
  return isConstant && declaration.initializer && copyOfArithmetic(declaration.initializer)
}

/** A transformer for `Program.emit`. */
export const inlineConstants = (checker) => (context) => (file) => {
  const inline = (node) => {
    const value = ts.isIdentifier(node) && /^[A-Z][A-Z\d_]+$/.test(node.text) && valueOf(checker, node)
    if (!value) return ts.visitEachChild(node, inline, context)
    return ts.addSyntheticTrailingComment(value, ts.SyntaxKind.MultiLineCommentTrivia, ` ${node.text} `)
  }
  return inline(file)
}
