// Reads the functions of a kernel into the tree, and expands its steps in place. Engines move the locals that a
// nested function touches to the heap, and inline only so much; AssemblyScript has no closures at all.
import ts from 'typescript'
import { calleesOf, withCallees } from './analyses.js'
import { argumentsOf, ExpressionReader } from './expressions.js'
import type { Layout } from './layout.js'
import {
  declarationOf,
  declaredName,
  isZero,
  originOf,
  refuse,
  someDescendant,
  withoutParentheses,
} from './source.js'
import {
  binary,
  constant,
  type Expression,
  type Kernel,
  type Local,
  type Operator,
  type Statement,
  type Type,
} from './tree.js'

interface Scope {
  names: Map<ts.Declaration | undefined, Expression>
  /** The steps that are being expanded, outermost first. */
  steps: readonly ts.Node[]
  /** What a `return` turns into. */
  onReturn(value: ts.Expression | undefined, scope: Scope): Statement[]
}

const { SyntaxKind } = ts
/** The operator that each kind of update applies. */
const UPDATES = new Map<ts.SyntaxKind, Operator>([
  [SyntaxKind.PlusPlusToken, '+'],
  [SyntaxKind.MinusMinusToken, '-'],
  [SyntaxKind.PlusEqualsToken, '+'],
  [SyntaxKind.MinusEqualsToken, '-'],
  [SyntaxKind.AsteriskEqualsToken, '*'],
  [SyntaxKind.AmpersandEqualsToken, '&'],
  [SyntaxKind.BarEqualsToken, '|'],
  [SyntaxKind.CaretEqualsToken, '^'],
  [SyntaxKind.LessThanLessThanEqualsToken, '<<'],
  [SyntaxKind.GreaterThanGreaterThanEqualsToken, '>>'],
  [SyntaxKind.GreaterThanGreaterThanGreaterThanEqualsToken, '>>>'],
])

const evaluate = (value: Expression): Statement[] => [{ kind: 'evaluate', value }]

/** The trees of `exported` for one back end, and after them those of all that they call. */
export function readKernels(
  checker: ts.TypeChecker,
  layout: Layout,
  exported: readonly ts.FunctionDeclaration[],
  isWasm: boolean,
): Kernel[] {
  const reader = new StatementReader(checker, layout, isWasm)
  return withCallees(exported.map((declaration) => reader.kernel(declaration)))
}

class StatementReader {
  private readonly expressions: ExpressionReader
  private readonly kernels: Map<ts.FunctionDeclaration, Kernel> = new Map()

  constructor(checker: ts.TypeChecker, layout: Layout, isWasm: boolean) {
    this.expressions = new ExpressionReader(checker, layout, isWasm, (callee) => this.kernel(callee))
  }

  kernel(declaration: ts.FunctionDeclaration): Kernel {
    const { expressions, kernels } = this
    if (kernels.has(declaration)) return kernels.get(declaration)!
    const name = declaredName(declaration)
    if ([...kernels.values()].some((other) => other.name === name))
      refuse(declaration, 'Another function of this program has the same name')
    const onReturn: Scope['onReturn'] = (node, inner) =>
      node ? this.withValue(node, inner, (value) => [{ kind: 'return', value }]) : [{ kind: 'return' }]
    const scope: Scope = { names: new Map(), steps: [], onReturn }
    const parameters = declaration.parameters.map((parameter) =>
      declare(parameter, expressions.type(parameter.type, parameter), scope),
    )
    const kernel: Kernel = { name, parameters, type: expressions.type(declaration.type, declaration) }
    kernels.set(declaration, kernel)
    kernel.body = this.body(declaration.body, scope)
    return kernel
  }

  private body(node: ts.Statement | undefined, scope: Scope): Statement[] {
    const sources = node === undefined ? [] : ts.isBlock(node) ? node.statements : [node]
    return sources.flatMap((source) =>
      this.statement(source, scope).map((statement) => ({ origin: originOf(source), ...statement })),
    )
  }

  private statement(node: ts.Statement, scope: Scope): Statement[] {
    if (ts.isFunctionDeclaration(node)) return []
    if (ts.isVariableStatement(node)) return this.variable(node.declarationList, scope)
    if (ts.isExpressionStatement(node)) return this.effect(node.expression, scope)
    if (ts.isIfStatement(node)) return this.choice(node, scope)
    if (ts.isForStatement(node))
      return isUnrolled(node) ? this.unroll(node, scope) : this.forLoop(node, scope)
    if (ts.isWhileStatement(node) || ts.isDoStatement(node)) {
      const test = this.expressions.condition(node.expression, scope.names)
      return [{ kind: ts.isDoStatement(node) ? 'do' : 'while', test, body: this.body(node.statement, scope) }]
    }
    if (ts.isBreakOrContinueStatement(node) && !node.label)
      return [{ kind: ts.isBreakStatement(node) ? 'break' : 'continue' }]
    if (!ts.isReturnStatement(node)) refuse(node, 'Cannot translate this statement')
    if (scope.steps.length > 0 && !isLast(node)) refuse(node, 'A step can return only at its end')
    return scope.onReturn(node.expression, scope)
  }

  private variable(list: ts.VariableDeclarationList, scope: Scope): Statement[] {
    const { expressions } = this
    const [declaration] = list.declarations
    const { initializer } = declaration
    if (!initializer || list.declarations.length > 1 || !(list.flags & ts.NodeFlags.BlockScoped)) {
      refuse(list, 'Declare one variable at a time, with let or const and a value')
    }
    if (expressions.chosenFunction(declaration)) return []
    if (expressions.isStepCall(initializer)) {
      const type = expressions.type(expressions.callee(initializer)!.type, declaration)
      const local = declare(declaration, type, scope)
      const step = this.withValue(initializer, scope, (value) => evaluate({ kind: 'assign', local, value }))
      return [{ kind: 'declare', local, isConst: false }, ...step]
    }
    const isConst = (list.flags & ts.NodeFlags.Const) !== 0
    const value = expressions.value(initializer, scope.names)
    const type = declaration.type && expressions.type(declaration.type, declaration)
    if (isConst && !type && value.kind === 'constant') {
      scope.names.set(declaration, value)
      return []
    }
    return [{ kind: 'declare', local: declare(declaration, type, scope), isConst, value }]
  }

  private effect(node: ts.Expression, scope: Scope): Statement[] {
    const { expressions } = this
    const { names } = scope
    if (expressions.isStepCall(node))
      return this.expand(node, scope, (value, inner) => (value ? this.withValue(value, inner, evaluate) : []))
    if (ts.isCallExpression(node)) return evaluate(expressions.value(node, names))
    const { target, operator, operand } =
      assignmentOf(node) ?? refuse(node, 'Cannot translate this statement')
    const old = expressions.read(target, names)
    const assign = (value: Expression): Statement[] => {
      if (old.kind === 'load') return evaluate({ kind: 'store', access: old.access, value })
      if (old.kind !== 'local') refuse(target, 'Cannot assign to this')
      return evaluate({ kind: 'assign', local: old.local, value })
    }
    if (operator) {
      if (calleesOf(old).length > 0) refuse(target, 'An update would repeat this call')
      return assign(binary(old, operator, operand ? expressions.value(operand, names) : constant(1)))
    }
    if (ts.isElementAccessExpression(target) && expressions.isStepCall(operand!))
      refuse(node, 'The step could change the index')
    return this.withValue(operand!, scope, assign)
  }

  /** The statements that `use` makes of an expression's value, which may be a step's. */
  private withValue(node: ts.Expression, scope: Scope, use: (value: Expression) => Statement[]): Statement[] {
    if (!this.expressions.isStepCall(node)) return use(this.expressions.value(node, scope.names))
    return this.expand(node, scope, (value, inner) => this.withValue(value!, inner, use))
  }

  private choice({ expression, thenStatement, elseStatement }: ts.IfStatement, scope: Scope): Statement[] {
    const arm = (isTaken: unknown): Statement[] => this.body(isTaken ? thenStatement : elseStatement, scope)
    const branch = (node: ts.Expression, inner: Scope): Statement[] => {
      // The arms take the places of the step's returns, so that no boolean is made and tested again.
      if (this.expressions.isStepCall(node))
        return this.expand(node, inner, (value, last) => branch(value!, last))
      const test = this.expressions.condition(node, inner.names)
      if (test.kind === 'constant') return arm(test.value)
      return [{ kind: 'if', test, ifTrue: arm(true), ifFalse: arm(false) }]
    }
    return branch(withoutParentheses(expression), scope)
  }

  private forLoop(
    { initializer, condition, incrementor, statement }: ts.ForStatement,
    scope: Scope,
  ): Statement[] {
    const start = !initializer
      ? []
      : ts.isVariableDeclarationList(initializer)
        ? this.variable(initializer, scope)
        : this.effect(initializer, scope)
    const test = condition && this.expressions.condition(condition, scope.names)
    const [advance] = incrementor ? this.effect(incrementor, scope) : []
    if (advance && advance.kind !== 'evaluate') refuse(incrementor!, 'A step cannot advance a loop')
    const loop: Statement = { kind: 'for', test, next: advance?.value, body: this.body(statement, scope) }
    return [...start, loop]
  }

  private unroll(loop: ts.ForStatement, scope: Scope): Statement[] {
    const { counter, limit } = countingOf(this.expressions.checker, loop) ?? {}
    const count = limit && this.expressions.value(limit, scope.names)
    if (count?.kind !== 'constant' || someDescendant(loop, ts.isBreakOrContinueStatement)) {
      refuse(loop, 'Only a loop from 0 up to a constant, without break or continue, can be unrolled')
    }
    return Array.from({ length: +count.value }, (_, value) => {
      scope.names.set(counter, constant(value))
      return { kind: 'block', body: this.body(loop.statement, scope) }
    })
  }

  private expand(call: ts.CallExpression, caller: Scope, onReturn: Scope['onReturn']): Statement[] {
    const { expressions } = this
    const step = expressions.callee(call)!
    if (caller.steps.includes(step)) refuse(call, 'A step cannot call itself')
    const scope: Scope = { names: new Map(caller.names), steps: [...caller.steps, step], onReturn }
    const bindings = argumentsOf(call, step.parameters.length).flatMap((argument, index): Statement[] => {
      const parameter = step.parameters[index]
      if (this.isAssigned(parameter, step)) refuse(parameter, 'A step cannot assign to its parameter')
      const value = expressions.read(argument, caller.names)
      if (value.kind === 'constant' || value.kind === 'state') {
        scope.names.set(parameter, value)
        return []
      }
      const local = declare(parameter, expressions.type(parameter.type, parameter), scope)
      return [{ kind: 'declare', local, isConst: true, value, origin: originOf(argument) }]
    })
    return [{ kind: 'block', body: [...bindings, ...this.body(step.body, scope)] }]
  }

  private isAssigned(parameter: ts.ParameterDeclaration, step: ts.Node): boolean {
    return someDescendant(step, (node) => {
      const target = assignmentOf(node)?.target
      return target !== undefined && declarationOf(this.expressions.checker, target) === parameter
    })
  }
}

function declare(
  declaration: ts.VariableDeclaration | ts.ParameterDeclaration,
  type: Type | undefined,
  scope: Scope,
): Local {
  if (ts.isParameter(declaration) && declaration.initializer)
    refuse(declaration, 'Only a plain name can be declared')
  const local = { name: declaredName(declaration), type }
  scope.names.set(declaration, { kind: 'local', local })
  return local
}

/** The parts of `a = b`, `a += b` or `a++`. The first has no operator, and the last no operand. */
function assignmentOf(
  node: ts.Node,
): { target: ts.Expression; operator?: Operator; operand?: ts.Expression } | undefined {
  if (ts.isPostfixUnaryExpression(node))
    return { target: withoutParentheses(node.operand), operator: UPDATES.get(node.operator) }
  if (!ts.isBinaryExpression(node)) return undefined
  const operator = UPDATES.get(node.operatorToken.kind)
  if (!operator && node.operatorToken.kind !== SyntaxKind.EqualsToken) return undefined
  return { target: withoutParentheses(node.left), operator, operand: node.right }
}

/** Whether the last comment before a loop is the mark. */
function isUnrolled(loop: ts.ForStatement): boolean {
  const { text } = loop.getSourceFile()
  const comment = ts.getLeadingCommentRanges(text, loop.pos)?.at(-1)
  return comment !== undefined && text.slice(comment.pos, comment.end) === '// unrolled'
}

/** The parts of `for (let counter = 0; counter < limit; counter++)`, if the loop has that form. */
function countingOf(
  checker: ts.TypeChecker,
  { initializer, condition, incrementor }: ts.ForStatement,
): { counter: ts.Declaration; limit: ts.Expression } | undefined {
  if (!initializer || !ts.isVariableDeclarationList(initializer)) return undefined
  if (!condition || !ts.isBinaryExpression(condition)) return undefined
  if (!incrementor || !ts.isPostfixUnaryExpression(incrementor)) return undefined
  const [counter, second] = initializer.declarations
  const isCounting =
    !second &&
    isZero(counter.initializer ?? counter) &&
    condition.operatorToken.kind === SyntaxKind.LessThanToken &&
    incrementor.operator === SyntaxKind.PlusPlusToken &&
    [condition.left, incrementor.operand].every((name) => declarationOf(checker, name) === counter)
  return isCounting ? { counter, limit: condition.right } : undefined
}

/** Whether nothing of its function can run after a statement. */
function isLast(node: ts.Node): boolean {
  const { parent } = node
  if (ts.isFunctionDeclaration(parent)) return true
  return (ts.isBlock(parent) ? parent.statements.at(-1) === node : ts.isIfStatement(parent)) && isLast(parent)
}
