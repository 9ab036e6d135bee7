// Reads the expressions of a kernel into the tree. It expands formulas and works out constants on the way.
import ts from 'typescript'
import { calleesOf, readsState, splitIndex, writesState } from './analyses.js'
import { isArrayType, type Layout } from './layout.js'
import { declarationOf, isZero, nameIn, numberOf, operatorOf, refuse, withoutParentheses } from './source.js'
import {
  type Access,
  binary,
  constant,
  type Expression,
  type Kernel,
  type MathFunction,
  type Type,
  type WasmType,
} from './tree.js'

/** What each local name stands for: a variable, a constant, or the argument of a formula or a step. */
export type Names = ReadonlyMap<ts.Declaration | undefined, Expression>

const { SyntaxKind } = ts
const KEYWORD_TYPES = new Map<ts.SyntaxKind, Type>([
  [SyntaxKind.NumberKeyword, 'number'],
  [SyntaxKind.BooleanKeyword, 'boolean'],
  [SyntaxKind.VoidKeyword, 'void'],
])
const MATH_OPERAND_COUNTS = new Map<string, number>(Object.entries({ clz32: 1, imul: 2, max: 2, min: 2 }))
const VIEW_METHODS = new Map<string, { type: Type; isStore: boolean }>([
  ['getUint8', { type: 'u8', isStore: false }],
  ['getUint16', { type: 'u16', isStore: false }],
  ['getInt32', { type: 'i32', isStore: false }],
  ['setUint8', { type: 'u8', isStore: true }],
  ['setUint16', { type: 'u16', isStore: true }],
  ['setInt32', { type: 'i32', isStore: true }],
])
/** What the JavaScript body of a primitive may call on an array. */
const BULK_METHODS = ['fill', 'copyWithin', 'set', 'subarray']
const MAX_FORMULA_DEPTH = 100

export class ExpressionReader {
  private formulaDepth: number = 0

  constructor(
    readonly checker: ts.TypeChecker,
    private readonly layout: Layout,
    private readonly isWasm: boolean,
    private readonly kernelOf: (declaration: ts.FunctionDeclaration) => Kernel,
  ) {}

  /** The function of a source that `node` calls, if it is such a call. */
  callee(node: ts.Node): ts.FunctionDeclaration | undefined {
    const declaration = ts.isCallExpression(node) ? declarationOf(this.checker, node.expression) : undefined
    return declaration && (withBody(declaration) ?? this.chosenFunction(declaration))
  }

  /** This back end's function, if `declaration` is `const name = WASM ? tuned : plain`. */
  chosenFunction(declaration: ts.Declaration): ts.FunctionDeclaration | undefined {
    if (!ts.isVariableDeclaration(declaration) || !(declaration.parent.flags & ts.NodeFlags.Const))
      return undefined
    const value = declaration.initializer
    if (!value || !ts.isConditionalExpression(value) || !this.isWasmFlag(value.condition)) return undefined
    return withBody(declarationOf(this.checker, this.isWasm ? value.whenTrue : value.whenFalse))
  }

  /** Whether `node` calls a step: a function of several statements that is nested, or is tagged `@inline`. */
  isStepCall(node: ts.Node): node is ts.CallExpression {
    const callee = this.callee(node)
    if (!callee || formulaOf(callee)) return false
    return (
      !ts.isSourceFile(callee.parent) || ts.getJSDocTags(callee).some((tag) => tag.tagName.text === 'inline')
    )
  }

  type(node: ts.TypeNode | undefined, owner: ts.Node): Type {
    if (node && ts.isTypeReferenceNode(node)) {
      const standard = nameIn('standard', this.checker, node.typeName)
      if (isArrayType(standard)) return standard
      const builtin = nameIn('builtins', this.checker, node.typeName)
      if (builtin && this.isWasm) return builtin as WasmType
    }
    return (node && KEYWORD_TYPES.get(node.kind)) ?? refuse(owner, 'Needs a type that a kernel can have')
  }

  /** An expression that decides, for which the back ends agree only if it is a boolean. */
  condition(node: ts.Expression, names: Names): Expression {
    const isBoolean = this.checker.getTypeAtLocation(node).flags & ts.TypeFlags.BooleanLike
    return isBoolean ? this.value(node, names) : refuse(node, 'A condition must be a boolean')
  }

  /** An expression that a variable can hold. */
  value(node: ts.Expression, names: Names): Expression {
    const value = this.read(node, names)
    const isValue = value.kind !== 'state' || ['scratch', 'owned', 'growingBytes'].includes(value.place.kind)
    return isValue ? value : refuse(node, 'Not a value that a kernel can use')
  }

  /** A value, or any declared state. */
  read(expression: ts.Expression, names: Names): Expression {
    const node = withoutParentheses(expression)
    const number = numberOf(this.checker, node)
    if (number !== undefined) return constant(number)
    if (node.kind === SyntaxKind.TrueKeyword) return constant(true)
    if (node.kind === SyntaxKind.FalseKeyword) return constant(false)
    if (ts.isIdentifier(node)) return this.name(node, names)
    if (ts.isPropertyAccessExpression(node)) return this.field(node, names)
    if (ts.isElementAccessExpression(node)) return this.element(node, names)
    if (ts.isBinaryExpression(node)) return this.binary(node, names)
    if (ts.isPrefixUnaryExpression(node)) return this.unary(node, names)
    if (ts.isCallExpression(node)) return this.call(node, names)
    if (!ts.isConditionalExpression(node)) refuse(node, 'Cannot translate this expression')
    const test = this.condition(node.condition, names)
    if (test.kind === 'constant') return this.read(test.value ? node.whenTrue : node.whenFalse, names)
    const [ifTrue, ifFalse] = [node.whenTrue, node.whenFalse].map((arm) => this.value(arm, names))
    return { kind: 'conditional', test, ifTrue, ifFalse }
  }

  private name(node: ts.Identifier, names: Names): Expression {
    const declaration = declarationOf(this.checker, node)
    const meaning = names.get(declaration)
    if (meaning) return meaning
    const place = this.layout.places.get(declaration)
    if (place) return { kind: 'state', place }
    return this.isWasmFlag(node) ? constant(this.isWasm) : refuse(node, 'Not a value that a kernel can use')
  }

  private field(node: ts.PropertyAccessExpression, names: Names): Expression {
    const array = this.read(node.expression, names)
    if (array.kind !== 'state' || array.place.kind !== 'fields')
      refuse(node, 'Cannot translate this expression')
    const offset = array.place.fieldNames.indexOf(node.name.text)
    if (offset < 0) refuse(node, 'Not one of the fields')
    return { kind: 'load', access: { array, arrayType: array.place.type, offset } }
  }

  private element(node: ts.ElementAccessExpression, names: Names): Expression {
    const array = this.read(node.expression, names)
    const index = this.value(node.argumentExpression, names)
    if (array.kind === 'state' && array.place.kind === 'growingTables')
      return { kind: 'table', place: array.place, which: index }
    return { kind: 'load', access: this.access(node.expression, array, index) }
  }

  private access(node: ts.Expression, array: Expression, index: Expression, type?: Type): Access {
    const arrayType =
      array.kind === 'state' ? array.place.type : this.checker.getTypeAtLocation(node).symbol?.name
    if (!isArrayType(arrayType) || (arrayType === 'DataView' && !type))
      refuse(node, 'Not an array that a kernel can use')
    return { array, arrayType, type, ...splitIndex(index) }
  }

  private binary(node: ts.BinaryExpression, names: Names): Expression {
    const token = node.operatorToken.kind
    if (token === SyntaxKind.AmpersandAmpersandToken || token === SyntaxKind.BarBarToken) {
      const isOr = token === SyntaxKind.BarBarToken
      const left = this.condition(node.left, names)
      if (left.kind === 'constant' && left.value === isOr) return left
      const right = this.condition(node.right, names)
      return left.kind === 'constant' ? right : { kind: 'binary', operator: isOr ? '||' : '&&', left, right }
    }
    const operator = operatorOf(token)
    // A division that both back ends reach is refused when the JavaScript is read.
    const isDivision =
      token === SyntaxKind.SlashToken && (this.isWasm || (this.isInPrimitive(node) && isTruncated(node)))
    if (!operator && !isDivision) refuse(node, `Cannot translate ${ts.tokenToString(token)} in an expression`)
    const [left, right] = [node.left, node.right].map((side) => this.value(side, names))
    if (!operator) return { kind: 'binary', operator: '/', left, right }
    if (operator !== '>>>' || !isZero(node.right)) return binary(left, operator, right)
    if (this.isWasm) refuse(node, 'There are no unsigned numbers; use isBelow')
    return left.kind === 'constant' && +left.value >= 0 ? left : { kind: 'unsigned', operand: left }
  }

  private unary(node: ts.PrefixUnaryExpression, names: Names): Expression {
    const operator = ts.tokenToString(node.operator)
    if (operator === '-') return binary(constant(0), '-', this.value(node.operand, names))
    if (operator !== '!' && operator !== '+' && operator !== '~')
      refuse(node, 'Cannot translate this expression')
    const operand = operator === '~' ? this.value(node.operand, names) : this.condition(node.operand, names)
    if (operand.kind !== 'constant') return { kind: 'unary', operator, operand }
    return constant({ '!': !operand.value, '+': +operand.value, '~': ~operand.value }[operator])
  }

  private call(node: ts.CallExpression, names: Names): Expression {
    if (this.isStepCall(node as ts.Node)) refuse(node, 'A step cannot be called inside an expression')
    const operands = (): Expression[] => node.arguments.map((argument) => this.value(argument, names))
    const callee = this.callee(node)
    if (callee) {
      argumentsOf(node, callee.parameters.length)
      if (formulaOf(callee)) return this.formula(node, callee, names)
      return { kind: 'call', callee: this.kernelOf(callee), operands: operands() }
    }

    const target = node.expression
    const owner = ts.isPropertyAccessExpression(target) ? target.expression : undefined
    const builtin = nameIn('builtins', this.checker, target)
    if (builtin) {
      if (!this.isWasm) refuse(node, 'Exists only in WebAssembly')
      const type = node.typeArguments && this.type(node.typeArguments[0], node)
      if (builtin === 'read' || builtin === 'write') {
        const [array, offset, value] = argumentsOf(node, builtin === 'read' ? 2 : 3)
        return this.loadOrStore(array, offset, value, this.type(node.typeArguments?.[0], node), names)
      }
      const name = owner ? `${nameIn('builtins', this.checker, owner)}.${builtin}` : builtin
      return { kind: 'builtin', name, type, operands: operands() }
    }

    const name = nameIn('standard', this.checker, target)
    if (!owner || !name) refuse(node, 'Cannot translate this call')
    if (MATH_OPERAND_COUNTS.get(name) === node.arguments.length)
      return { kind: 'math', name: name as MathFunction, operands: operands() }
    if (BULK_METHODS.includes(name) && this.isInPrimitive(node) && !this.isWasm)
      return { kind: 'method', array: this.value(owner, names), name, operands: operands() }
    const { type, isStore } = VIEW_METHODS.get(name) ?? refuse(node, 'Cannot translate this call')
    const [offset, value] = argumentsOf(node, isStore ? 2 : 1)
    if (type !== 'u8' && node.arguments[isStore ? 2 : 1]?.kind !== SyntaxKind.TrueKeyword)
      refuse(node, 'Must be little-endian')
    return this.loadOrStore(owner, offset, value, type, names)
  }

  private loadOrStore(
    array: ts.Expression,
    offset: ts.Expression,
    value: ts.Expression | undefined,
    type: Type,
    names: Names,
  ): Expression {
    const access = this.access(array, this.read(array, names), this.value(offset, names), type)
    return value ? { kind: 'store', access, value: this.value(value, names) } : { kind: 'load', access }
  }

  /** Each argument takes the place of its parameter, so it is computed later than the source says, or again. */
  private formula(call: ts.CallExpression, callee: ts.FunctionDeclaration, names: Names): Expression {
    const operands = call.arguments.map((argument) => this.read(argument, names))
    const inner = new Map(names)
    callee.parameters.forEach((parameter, index) => inner.set(parameter, operands[index]))
    if (++this.formulaDepth > MAX_FORMULA_DEPTH) refuse(call, 'A formula would expand without end')
    const result = this.read(formulaOf(callee)!, inner)
    this.formulaDepth--
    operands.forEach((operand, index) => {
      if (calleesOf(operand).length > 0) refuse(call.arguments[index], 'A formula would repeat this call')
      if (readsState(operand) && writesState(result))
        refuse(call.arguments[index], 'The formula could change this before it reads it')
    })
    return result
  }

  private isWasmFlag(node: ts.Expression): boolean {
    return nameIn('language', this.checker, withoutParentheses(node)) === 'WASM'
  }

  /** Whether `node` is in code that only one back end has. */
  private isInPrimitive(node: ts.Node): boolean {
    const choosesBackEnd = (parent: ts.Node): boolean =>
      (ts.isIfStatement(parent) && this.isWasmFlag(parent.expression)) ||
      (ts.isConditionalExpression(parent) && this.isWasmFlag(parent.condition))
    return ts.findAncestor(node, choosesBackEnd) !== undefined
  }
}

/** The first `count` arguments of a call. */
export function argumentsOf(call: ts.CallExpression, count: number): ts.Expression[] {
  return call.arguments.length < count
    ? refuse(call, 'An argument is missing')
    : call.arguments.slice(0, count)
}

/** Whether a division loses its fraction at once, as in `(a / b) | 0`. JavaScript would keep it otherwise. */
function isTruncated(division: ts.Node): boolean {
  const { parent } = division
  if (ts.isParenthesizedExpression(parent)) return isTruncated(parent)
  return (
    ts.isBinaryExpression(parent) && parent.operatorToken.kind === SyntaxKind.BarToken && isZero(parent.right)
  )
}

/** The expression of a function that does nothing but return one. */
function formulaOf(declaration: ts.FunctionDeclaration): ts.Expression | undefined {
  const [first] = declaration.body!.statements
  return first && ts.isReturnStatement(first) ? first.expression : undefined
}

function withBody(declaration: ts.Declaration | undefined): ts.FunctionDeclaration | undefined {
  return declaration && ts.isFunctionDeclaration(declaration) && declaration.body ? declaration : undefined
}
