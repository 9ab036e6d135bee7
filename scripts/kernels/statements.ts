// Translates the functions of a kernel, and expands its steps in place. Engines move the locals that a nested
// function touches to the heap, and inline only so much; AssemblyScript has no closures at all.
import ts from 'typescript'
import type { ExpressionTranslator, Meaning } from './expressions.js'
import {
  declarationOf,
  OPERATORS,
  refuse,
  someDescendant,
  somePart,
  targetOf,
  withoutParentheses,
} from './source.js'

interface Scope {
  names: Map<ts.Declaration | undefined, Meaning>
  /** The steps that are being expanded, outermost first. */
  steps: readonly ts.Node[]
  /** What a `return` turns into. */
  onReturn(value: ts.Expression | undefined, scope: Scope): string
}

const { SyntaxKind } = ts

export class StatementTranslator {
  private localCount: number = 0

  constructor(private readonly expressions: ExpressionTranslator) {}

  /** A function's head, without `export`, and its statements. */
  function(declaration: ts.FunctionDeclaration): { head: string; body: string } {
    const { expressions } = this
    this.localCount = 0
    const onReturn: Scope['onReturn'] = (value, inner) =>
      value ? this.withValue(value, inner, (text) => `return ${text};`) : 'return;'
    const scope: Scope = { names: new Map(), steps: [], onReturn }
    const parameters = declaration.parameters.map(
      (parameter) => `${this.declare(parameter, scope)}: ${expressions.type(parameter.type, parameter)}`,
    )
    const head = `function ${declaration.name!.text}(${parameters.join(', ')}): ${expressions.type(declaration.type, declaration)}`
    return { head, body: this.body(declaration.body, scope) }
  }

  /** The number keeps a step's names from hiding those of the code that is spliced into it. */
  private declare(declaration: ts.VariableDeclaration | ts.ParameterDeclaration, scope: Scope): string {
    const isPlain =
      ts.isIdentifier(declaration.name) && !(ts.isParameter(declaration) && declaration.initializer)
    if (!isPlain) refuse(declaration, 'Only a plain name can be declared')
    const variable = `${declaration.name.getText()}_${this.localCount++}`
    scope.names.set(declaration, { variable })
    return variable
  }

  private body(node: ts.Statement | undefined, scope: Scope): string {
    const statements = node === undefined ? [] : ts.isBlock(node) ? node.statements : [node]
    return statements.map((statement) => this.statement(statement, scope)).join('\n')
  }

  private statement(node: ts.Statement, scope: Scope): string {
    const condition = (test: ts.Expression): string => this.expressions.condition(test, scope.names)
    if (ts.isFunctionDeclaration(node)) return ''
    if (ts.isVariableStatement(node)) return this.variable(node.declarationList, scope)
    if (ts.isExpressionStatement(node)) return this.effect(node.expression, scope)
    if (ts.isIfStatement(node)) return this.choice(node, scope)
    if (ts.isForStatement(node)) return this.forLoop(node, scope)
    if (ts.isWhileStatement(node))
      return `while (${condition(node.expression)}) {\n${this.body(node.statement, scope)}\n}`
    if (ts.isDoStatement(node))
      return `do {\n${this.body(node.statement, scope)}\n} while (${condition(node.expression)});`
    if (ts.isBreakOrContinueStatement(node) && !node.label) return `${node.getText()};`
    if (!ts.isReturnStatement(node)) refuse(node, 'Cannot translate this statement')
    if (scope.steps.length > 0 && !isLast(node)) refuse(node, 'A step can return only at its end')
    return scope.onReturn(node.expression, scope)
  }

  private variable(list: ts.VariableDeclarationList, scope: Scope): string {
    const { expressions } = this
    const [declaration] = list.declarations
    const { initializer } = declaration
    if (!initializer || list.declarations.length > 1 || !(list.flags & ts.NodeFlags.BlockScoped)) {
      refuse(list, 'Declare one variable at a time, with let or const and a value')
    }
    const isConst = list.flags & ts.NodeFlags.Const
    const value = isConst && !declaration.type ? expressions.constant(initializer, scope.names) : undefined
    if (value !== undefined) {
      scope.names.set(declaration, { value })
      return ''
    }
    if (expressions.isStepCall(initializer)) {
      const variable = this.declare(declaration, scope)
      const type = expressions.type(expressions.callee(initializer)!.type, declaration)
      return `let ${variable}: ${type};\n${this.withValue(initializer, scope, (text) => `${variable} = ${text};`)}`
    }
    const text = expressions.value(initializer, scope.names)
    const type = declaration.type ? `: ${expressions.type(declaration.type, declaration)}` : ''
    return `${isConst ? 'const' : 'let'} ${this.declare(declaration, scope)}${type} = ${text};`
  }

  private effect(node: ts.Expression, scope: Scope): string {
    const { expressions } = this
    const { names } = scope
    const update = (target: ts.Expression, operator: string, change: string): string => {
      if (someDescendant(target, (part) => expressions.isCalled(part)))
        refuse(target, 'An update would repeat this call')
      const value = expressions.dialect.binary(expressions.value(target, names), operator, change, false)
      return `${expressions.assignment(target, value, names)};`
    }
    if (ts.isPostfixUnaryExpression(node)) {
      return update(node.operand, node.operator === SyntaxKind.PlusPlusToken ? '+' : '-', '1')
    }
    if (expressions.isStepCall(node)) {
      return this.expand(node, scope, (value, inner) =>
        value ? this.withValue(value, inner, (text) => `${text};`) : '',
      )
    }
    if (ts.isCallExpression(node)) return `${expressions.value(node, names)};`
    if (!ts.isBinaryExpression(node) || !targetOf(node)) refuse(node, 'Cannot translate this statement')
    const operator = node.operatorToken.getText().slice(0, -1)
    if (operator === '') {
      const isIndexed = ts.isElementAccessExpression(node.left)
      if (isIndexed && expressions.isStepCall(node.right)) refuse(node, 'The step could change the index')
      return this.withValue(node.right, scope, (text) => `${expressions.assignment(node.left, text, names)};`)
    }
    if (!(operator in OPERATORS)) refuse(node, 'Cannot translate this statement')
    return update(node.left, operator, expressions.value(node.right, names, true))
  }

  /** The statement that `use` makes of an expression's value, which may be a step's. */
  private withValue(node: ts.Expression, scope: Scope, use: (value: string) => string): string {
    if (!this.expressions.isStepCall(node)) return use(this.expressions.value(node, scope.names))
    return this.expand(node, scope, (value, inner) => this.withValue(value!, inner, use))
  }

  private choice({ expression, thenStatement, elseStatement }: ts.IfStatement, scope: Scope): string {
    const { expressions } = this
    const arm = (isTaken: unknown): string => this.body(isTaken ? thenStatement : elseStatement, scope)
    const branch = (test: ts.Expression, inner: Scope): string => {
      const decided = expressions.constant(test, inner.names)
      if (decided !== undefined) return arm(decided)
      // The arms take the places of the step's returns, so that no boolean is made and tested again.
      if (expressions.isStepCall(test)) return this.expand(test, inner, (value, last) => branch(value!, last))
      return `if (${expressions.condition(test, inner.names)}) {\n${arm(true)}\n}${elseStatement ? ` else {\n${arm(false)}\n}` : ''}`
    }
    return branch(withoutParentheses(expression), scope)
  }

  private forLoop(loop: ts.ForStatement, scope: Scope): string {
    const { initializer, condition, incrementor } = loop
    if (/\/\/ unrolled\s*$/.test(loop.getFullText().slice(0, loop.getLeadingTriviaWidth()))) {
      return this.unroll(loop, scope)
    }
    const start = !initializer
      ? ''
      : ts.isVariableDeclarationList(initializer)
        ? this.variable(initializer, scope)
        : this.effect(initializer, scope)
    const test = condition ? this.expressions.condition(condition, scope.names) : ''
    if (incrementor && somePart(incrementor, (part) => this.expressions.isStepCall(part))) {
      refuse(incrementor, 'A step cannot advance a loop')
    }
    const next = incrementor ? this.effect(incrementor, scope).slice(0, -1) : ''
    return `${start}\nfor (; ${test}; ${next}) {\n${this.body(loop.statement, scope)}\n}`
  }

  private unroll(loop: ts.ForStatement, scope: Scope): string {
    const test = loop.condition as ts.BinaryExpression
    const isCounting =
      /^for \(let (\w+) = 0; \1 < [^;]+; \1\+\+\)/.test(loop.getText()) &&
      test.operatorToken?.kind === SyntaxKind.LessThanToken &&
      ts.isIdentifier(test.left)
    const count = isCounting && this.expressions.constant(test.right, scope.names)
    if (typeof count !== 'number' || someDescendant(loop, ts.isBreakOrContinueStatement)) {
      refuse(loop, 'Only a loop from 0 up to a constant, without break or continue, can be unrolled')
    }
    const [counter] = (loop.initializer as ts.VariableDeclarationList).declarations
    return Array.from({ length: count }, (_, value) => {
      scope.names.set(counter, { value })
      return `{\n${this.body(loop.statement, scope)}\n}`
    }).join('\n')
  }

  private expand(call: ts.CallExpression, caller: Scope, onReturn: Scope['onReturn']): string {
    const { expressions } = this
    const step = expressions.callee(call)!
    if (caller.steps.includes(step)) refuse(call, 'A step cannot call itself')
    const scope: Scope = { names: new Map(caller.names), steps: [...caller.steps, step], onReturn }
    const bindings = step.parameters.map((parameter, index) => {
      const argument = call.arguments[index] ?? refuse(call, 'An argument is missing')
      if (this.isAssigned(parameter, step)) refuse(parameter, 'A step cannot assign to its parameter')
      const isFixed =
        expressions.constant(argument, caller.names) !== undefined ||
        expressions.isDeclared(argument, caller.names)
      if (isFixed) {
        scope.names.set(parameter, { argument, names: caller.names })
        return ''
      }
      const text = expressions.value(argument, caller.names)
      return `const ${this.declare(parameter, scope)}: ${expressions.type(parameter.type, parameter)} = ${text};\n`
    })
    return `{\n${bindings.join('')}${this.body(step.body, scope)}\n}`
  }

  private isAssigned(parameter: ts.ParameterDeclaration, step: ts.Node): boolean {
    return someDescendant(step, (node) => {
      const target = targetOf(node)
      return target !== undefined && declarationOf(this.expressions.checker, target) === parameter
    })
  }
}

/** Whether nothing of its function can run after a statement. */
function isLast(node: ts.Node): boolean {
  const { parent } = node
  if (ts.isFunctionDeclaration(parent)) return true
  return (ts.isBlock(parent) ? parent.statements.at(-1) === node : ts.isIfStatement(parent)) && isLast(parent)
}
