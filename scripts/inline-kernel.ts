import { dirname, relative } from 'node:path'
import ts from 'typescript'

// A kernel is a hot loop that keeps its state in locals and names its steps as functions. It runs as it is
// written, but slowly: engines move locals that a nested function touches to the heap, check every import at
// every use, and inline only so much. This rewrites it without changing what it computes:
//
// - Each call of a nested or imported function is expanded in place. One that only returns an expression may
//   be called anywhere. The others, in these forms:
//       step(a)                  its result, if any, is dropped
//       x = step(a)              or `const x = step(a)`: its only `return` is its last statement
//       if (step(a)) A else B    it ends in an if/else whose arms end in `return true` and `return false`
// - A module's value is read once a call, before any loop, from a constant beside the kernel. Only then do
//   engines treat it as fixed.
// - Sums, differences and products become 32-bit, so that they need no check for overflow.
// - A loop `for (let i = 0; i < N; i++)` under the comment `// unrolled` is written out N times.

/** What the names of the function being expanded stand for, and what its `return` turns into. */
interface Scope {
  names: Map<ts.Symbol, string>
  depth: number
  onReturn?: (value: string) => string
}

const WHOLE_NUMBER = /^\d+$/
const { SyntaxKind } = ts

/** Returns the file at `path`, which exports one function or class, rewritten, without comments and unformatted. */
export function inlineKernel(program: ts.Program, path: string): string {
  const checker = program.getTypeChecker()
  const file = program.getSourceFile(path)!
  const imports = new Set<string>()
  const aliases = new Set<string>()
  const localAliases = new Set<string>()

  function symbolOf(name: ts.Node): ts.Symbol | undefined {
    const symbol = checker.getSymbolAtLocation(name)
    return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
  }

  function stepOf(node: ts.Node | undefined): ts.FunctionDeclaration | undefined {
    if (!node || !ts.isCallExpression(node) || !ts.isIdentifier(node.expression)) return undefined
    const declaration = symbolOf(node.expression)?.valueDeclaration
    return declaration && ts.isFunctionDeclaration(declaration) && declaration.parent !== file
      ? declaration
      : undefined
  }

  function formulaOf(node: ts.Node | undefined): ts.Expression | undefined {
    const first = stepOf(node)?.body!.statements[0]
    return first && ts.isReturnStatement(first) ? first.expression : undefined
  }

  function isStepCall(node: ts.Node | undefined): node is ts.CallExpression {
    return stepOf(node) !== undefined && formulaOf(node) === undefined
  }

  function expandFormula(call: ts.CallExpression, caller: Scope): string {
    const names = new Map(caller.names)
    stepOf(call)!.parameters.forEach((parameter: ts.ParameterDeclaration, index: number): void => {
      const argument = print(call.arguments[index], caller)
      if (/\+\+|--|[^=!<>]=[^=]/.test(argument)) throw new Error(`${call.getText()} would repeat an effect`)
      names.set(symbolOf(parameter.name)!, `(${argument})`)
    })
    return `(${print(formulaOf(call)!, { ...caller, names })})`
  }

  function expandStep(call: ts.CallExpression, caller: Scope, onReturn?: Scope['onReturn']): string {
    const step = stepOf(call)!
    const scope: Scope = { names: new Map(), depth: caller.depth + 1, onReturn }
    // The suffix keeps a step's names from hiding those of the code that is spliced into it.
    forEachDescendant(step, (node: ts.Node): void => {
      if (!ts.isVariableDeclaration(node) && !ts.isParameter(node)) return
      scope.names.set(symbolOf(node.name)!, `${node.name.getText()}_${scope.depth}`)
    })
    const bindings = step.parameters.map((parameter: ts.ParameterDeclaration, index: number): string => {
      const symbol = symbolOf(parameter.name)!
      const argument = print(call.arguments[index], caller)
      if (!WHOLE_NUMBER.test(argument)) return `const ${scope.names.get(symbol)} = ${argument};\n`
      scope.names.set(symbol, argument)
      return ''
    })
    return `{ // ${step.name!.text}\n${bindings.join('')}${printStatements(step.body!, scope)}\n}`
  }

  function assign(target: ts.Node, call: ts.CallExpression, scope: Scope): string {
    return expandStep(call, scope, (value: string): string => `${print(target, scope)} = ${value}`)
  }

  function unroll(loop: ts.ForStatement, scope: Scope): string {
    const counter = symbolOf((loop.initializer as ts.VariableDeclarationList).declarations[0].name)!
    const count = print((loop.condition as ts.BinaryExpression).right, scope)
    if (!WHOLE_NUMBER.test(count)) throw new Error(`Cannot unroll a loop of ${count} rounds`)
    return Array.from({ length: Number(count) }, (_: unknown, round: number): string =>
      print(loop.statement, { ...scope, names: new Map(scope.names).set(counter, String(round)) }),
    ).join('\n')
  }

  function printName(name: ts.Identifier, scope: Scope): string {
    const symbol = symbolOf(name)
    const declaration = symbol?.declarations?.[0]
    if (!symbol || !declaration) return name.text
    if (scope.names.has(symbol)) return scope.names.get(symbol)!
    const home = declaration.getSourceFile()
    const isVariable = ts.isVariableDeclaration(declaration)
    const parent = isVariable ? declaration.parent.parent.parent : declaration.parent
    if (home.isDeclarationFile || parent !== home) return name.text
    if (home === file) {
      if (!isVariable || !ts.findAncestor(name, ts.isFunctionLike)) return name.text
      localAliases.add(`const ${name.text}$ = ${name.text}\n`)
      return `${name.text}$`
    }

    const isValue = isVariable || ts.isEnumDeclaration(declaration)
    const specifier = `./${relative(dirname(path), home.fileName)}`.replace('./../', '../')
    imports.add(`import ${isValue ? '' : 'type'} { ${name.text} } from '${specifier.replace(/ts$/, 'js')}'\n`)
    if (!isVariable) return name.text
    aliases.add(`const ${name.text}$$ = ${name.text}\n`)
    localAliases.add(`const ${name.text}$ = ${name.text}$$\n`)
    return `${name.text}$`
  }

  function printArithmetic(node: ts.Node, scope: Scope): string | undefined {
    const update = (target: ts.Expression, change: string): string =>
      `${print(target, scope)} = (${print(target, scope)} ${change}) | 0`
    if (ts.isPostfixUnaryExpression(node)) {
      if (!ts.isExpressionStatement(node.parent) && !ts.isForStatement(node.parent)) return undefined
      return update(node.operand, node.operator === SyntaxKind.PlusPlusToken ? '+ 1' : '- 1')
    }
    if (!ts.isBinaryExpression(node) || !ts.findAncestor(node, ts.isFunctionLike)) return undefined
    const operator = node.operatorToken.getText()
    const operands = (joint: string): string =>
      `${print(node.left, scope)}${joint}${print(node.right, scope)}`
    if (operator === '+=' || operator === '-=')
      return update(node.left, `${operator[0]} (${print(node.right, scope)})`)
    if (operator === '*') return `Math.imul(${operands(', ')})`
    if (operator !== '+' && operator !== '-') return undefined
    let user = node.parent
    while (ts.isParenthesizedExpression(user)) user = user.parent
    const isCutAnyway =
      ts.isBinaryExpression(user) && /^([-+*&|^]|<<|>>>?)$/.test(user.operatorToken.getText())
    return isCutAnyway ? undefined : `((${operands(` ${operator} `)}) | 0)`
  }

  function printStatements(node: ts.Statement | undefined, scope: Scope): string {
    const statements = node === undefined ? [] : ts.isBlock(node) ? node.statements : [node]
    return statements.map((statement: ts.Statement): string => `${print(statement, scope)};`).join('\n')
  }

  function print(node: ts.Node, scope: Scope): string {
    if (ts.isJSDoc(node) || ts.isImportDeclaration(node)) return ''
    if (ts.isFunctionDeclaration(node) && node.parent !== file) return ''
    if (ts.isIdentifier(node)) return printName(node, scope)
    if (ts.isPropertySignature(node) || ts.isPropertyDeclaration(node)) return `${node.getText()};`
    if (ts.isBlock(node) && ts.isFunctionLike(node.parent)) {
      localAliases.clear()
      const statements = printStatements(node, scope)
      return `{\n${[...localAliases].join('')}${statements}\n}`
    }
    if (ts.isBlock(node)) return `{\n${printStatements(node, scope)}\n}`
    if (ts.isReturnStatement(node) && scope.depth > 0)
      return scope.onReturn?.(print(node.expression!, scope)) ?? ''
    if (
      ts.isForStatement(node) &&
      /\/\/ unrolled\s*$/.test(node.getFullText().slice(0, node.getLeadingTriviaWidth()))
    ) {
      return unroll(node, scope)
    }
    if (ts.isIfStatement(node)) {
      const { expression, thenStatement, elseStatement } = node
      const arm = (taken: string): string =>
        printStatements(taken === 'true' ? thenStatement : elseStatement, scope)
      if (isStepCall(expression)) return expandStep(expression, scope, arm)
      return `if (${print(expression, scope)}) {\n${arm('true')}\n}${elseStatement ? ` else {\n${arm('false')}\n}` : ''}`
    }
    if (ts.isVariableStatement(node)) {
      const [{ name, initializer }] = node.declarationList.declarations
      if (isStepCall(initializer))
        return `let ${print(name, scope)}: number;\n${assign(name, initializer, scope)}`
    }
    if (ts.isExpressionStatement(node)) {
      const { expression } = node
      if (isStepCall(expression)) return expandStep(expression, scope)
      if (ts.isBinaryExpression(expression) && expression.operatorToken.kind === SyntaxKind.EqualsToken) {
        if (isStepCall(expression.right)) return assign(expression.left, expression.right, scope)
      }
    }
    if (formulaOf(node)) return expandFormula(node as ts.CallExpression, scope)
    if (isStepCall(node)) throw new Error(`Cannot expand ${node.getText()} inside an expression`)
    if (ts.isToken(node)) return node.getText()
    return (
      printArithmetic(node, scope) ??
      node
        .getChildren()
        .map((child: ts.Node): string => print(child, scope))
        .join(' ')
    )
  }

  // Bundlers turn a module's constants into variables, so the kernel gets a scope of its own.
  const typesAndEnums = file.statements.filter(
    (node: ts.Statement): boolean => ts.isInterfaceDeclaration(node) || ts.isEnumDeclaration(node),
  )
  const code = file.statements.filter((node: ts.Statement): boolean => !typesAndEnums.includes(node))
  const kernel = code.find((node: ts.Statement): boolean => node.getText().startsWith('export'))!
  const name = (kernel as ts.FunctionDeclaration).name!.text
  const [head, body] = [typesAndEnums, code].map((statements: ts.Statement[]): string =>
    statements.map((node: ts.Statement): string => print(node, { names: new Map(), depth: 0 })).join(';\n'),
  )
  return `${[...imports].sort().join('')}\n${head}\n
    export const ${name} = /* @__PURE__ */ (() => {
      ${[...aliases].join('')}${body.replace(/\b(export|private) /g, '')}
      return ${name}
    })()
    ${ts.isClassDeclaration(kernel) ? `export type ${name} = InstanceType<typeof ${name}>` : ''}`
}

function forEachDescendant(node: ts.Node, visit: (node: ts.Node) => void): void {
  ts.forEachChild(node, (child: ts.Node): void => {
    visit(child)
    forEachDescendant(child, visit)
  })
}
