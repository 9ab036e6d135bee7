import ts from 'typescript'

// A kernel keeps its state in locals and names its steps as nested functions. Engines move locals that a
// nested function touches to the heap, so this expands each call in place. Three forms are understood:
//
//   step(a)                    a function without a result
//   const x = step(a)          or `x = step(a)`: its only `return` is its last statement
//   if (step(a)) A else B      it ends in an if/else whose arms end in `return true` and `return false`
//
// A loop `for (let i = 0; i < N; i++)` under the comment `// unrolled` is written out N times.

/** What the names of the function being expanded stand for, and what its `return`s turn into. */
interface Scope {
  names: Map<string, string>
  depth: number
  onReturn?: (value: string) => string
}

const WHOLE_NUMBER = /^\d+$/

/** Returns `source` with its nested functions expanded, without comments and unformatted. */
export function inlineKernel(source: string): string {
  const file = ts.createSourceFile('kernel.ts', source, ts.ScriptTarget.Latest, true)
  const steps = new Map<string, ts.FunctionDeclaration>()
  forEachDescendant(file, (node: ts.Node): void => {
    if (ts.isFunctionDeclaration(node) && node.parent !== file) steps.set(node.name!.text, node)
  })

  function isStepCall(node: ts.Node | undefined): node is ts.CallExpression {
    return node !== undefined && ts.isCallExpression(node) && steps.has(node.expression.getText())
  }

  function expandCall(call: ts.CallExpression, caller: Scope, onReturn?: Scope['onReturn']): string {
    const step = steps.get(call.expression.getText())!
    const scope: Scope = { names: new Map(), depth: caller.depth + 1, onReturn }
    // The suffix keeps a step's names from hiding those of the code that is spliced into it.
    forEachDescendant(step, (node: ts.Node): void => {
      if (!ts.isVariableDeclaration(node) && !ts.isParameter(node)) return
      scope.names.set(node.name.getText(), `${node.name.getText()}_${scope.depth}`)
    })
    const bindings = step.parameters.map((parameter: ts.ParameterDeclaration, index: number): string => {
      const name = parameter.name.getText()
      const argument = print(call.arguments[index], caller)
      if (!WHOLE_NUMBER.test(argument)) return `const ${scope.names.get(name)}: number = ${argument};\n`
      scope.names.set(name, argument)
      return ''
    })
    return `{ // ${step.name!.text}\n${bindings.join('')}${printStatements(step.body!, scope)}\n}`
  }

  function unroll(loop: ts.ForStatement, scope: Scope): string {
    const counter = (loop.initializer as ts.VariableDeclarationList).declarations[0].name.getText()
    const count = print((loop.condition as ts.BinaryExpression).right, scope)
    if (!WHOLE_NUMBER.test(count)) throw new Error(`Cannot unroll a loop of ${count} rounds`)
    return Array.from({ length: Number(count) }, (_: unknown, round: number): string =>
      print(loop.statement, { ...scope, names: new Map(scope.names).set(counter, String(round)) }),
    ).join('\n')
  }

  function printStatements(node: ts.Statement | undefined, scope: Scope): string {
    const statements = node === undefined ? [] : ts.isBlock(node) ? node.statements : [node]
    return statements.map((statement: ts.Statement): string => `${print(statement, scope)};`).join('\n')
  }

  function print(node: ts.Node, scope: Scope): string {
    if (ts.isJSDoc(node) || (ts.isFunctionDeclaration(node) && node.parent !== file)) return ''
    if (ts.isIdentifier(node)) {
      const isProperty = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node
      return (isProperty ? undefined : scope.names.get(node.text)) ?? node.text
    }
    if (ts.isBlock(node)) return `{\n${printStatements(node, scope)}\n}`
    if (ts.isReturnStatement(node) && scope.depth > 0) return scope.onReturn!(print(node.expression!, scope))
    if (ts.isForStatement(node) && /\/\/ unrolled\s*$/.test(source.slice(node.pos, node.getStart()))) {
      return unroll(node, scope)
    }
    if (ts.isIfStatement(node)) {
      const { expression, thenStatement, elseStatement } = node
      const arm = (taken: string): string =>
        printStatements(taken === 'true' ? thenStatement : elseStatement, scope)
      if (isStepCall(expression)) return expandCall(expression, scope, arm)
      return `if (${print(expression, scope)}) {\n${arm('true')}\n}${elseStatement ? ` else {\n${arm('false')}\n}` : ''}`
    }
    if (ts.isVariableStatement(node)) {
      const [{ name, initializer }] = node.declarationList.declarations
      if (isStepCall(initializer))
        return `let ${print(name, scope)}: number;\n${assign(name, initializer, scope)}`
    }
    if (ts.isExpressionStatement(node)) {
      const { expression } = node
      if (isStepCall(expression)) return expandCall(expression, scope)
      if (ts.isBinaryExpression(expression) && expression.operatorToken.kind === ts.SyntaxKind.EqualsToken) {
        if (isStepCall(expression.right)) return assign(expression.left, expression.right, scope)
      }
    }
    if (isStepCall(node)) throw new Error(`Cannot expand ${node.getText()} inside an expression`)
    if (ts.isToken(node)) return node.getText()
    const separator = node.parent === file && node.kind === ts.SyntaxKind.SyntaxList ? ';\n' : ' '
    return node
      .getChildren()
      .map((child: ts.Node): string => print(child, scope))
      .join(separator)
  }

  function assign(target: ts.Node, call: ts.CallExpression, scope: Scope): string {
    return expandCall(call, scope, (value: string): string => `${print(target, scope)} = ${value}`)
  }

  return print(file, { names: new Map(), depth: 0 })
}

function forEachDescendant(node: ts.Node, visit: (node: ts.Node) => void): void {
  ts.forEachChild(node, (child: ts.Node): void => {
    visit(child)
    forEachDescendant(child, visit)
  })
}
