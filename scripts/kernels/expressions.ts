// Translates the expressions of a kernel.
import ts from 'typescript'
import type { Access, Dialect } from './dialects.js'
import { type ArrayType, ELEMENT_SIZES, type Layout, type Place } from './layout.js'
import {
  type Constant,
  constantOf,
  declarationOf,
  OPERATORS,
  refuse,
  somePart,
  targetOf,
  withoutParentheses,
} from './source.js'

/** What a local name stands for: a variable, a value, or the argument of a formula. */
export type Meaning = { variable: string } | { value: Constant } | { argument: ts.Expression; names: Names }
export type Names = ReadonlyMap<ts.Declaration | undefined, Meaning>

const { SyntaxKind } = ts
const VIEW_TYPES: Readonly<Record<string, string>> = { Uint8: 'u8', Uint16: 'u16', Int32: 'i32' }
/** What the JavaScript body of a primitive may call on an array. */
const BULK_METHODS = ['fill', 'copyWithin', 'set', 'subarray']
const LOADS = /^read$|\.get/
const STORES = /^write$|\.(set|fill|copyWithin)/
const CUTTING_OPERATORS = /^([-+*&|^]|<<|>>>?)$/

export class ExpressionTranslator {
  /** The functions that are called and not expanded. */
  readonly called: Set<ts.FunctionDeclaration> = new Set()
  /** The state that was used since this was last cleared. */
  readonly used: Set<Place> = new Set()

  constructor(
    readonly checker: ts.TypeChecker,
    readonly layout: Layout,
    readonly dialect: Dialect,
  ) {}

  constant(node: ts.Expression, names: Names): Constant | undefined {
    return constantOf(this.checker, node, (declaration) => {
      const meaning = names.get(declaration)
      if (!meaning)
        return ts.getNameOfDeclaration(declaration)?.getText() === 'WASM' ? this.dialect.isWasm : undefined
      if ('argument' in meaning) return this.constant(meaning.argument, meaning.names)
      return 'value' in meaning ? meaning.value : undefined
    })
  }

  /** The kernel function that `node` calls, if it is such a call. */
  callee(node: ts.Node): ts.FunctionDeclaration | undefined {
    const declaration = ts.isCallExpression(node) ? declarationOf(this.checker, node.expression) : undefined
    return declaration && ts.isFunctionDeclaration(declaration) && declaration.body ? declaration : undefined
  }

  /** Whether `node` calls a step: a function of several statements that is nested, or is tagged `@inline`. */
  isStepCall(node: ts.Node): node is ts.CallExpression {
    const callee = this.callee(node)
    if (!callee || formulaOf(callee)) return false
    return (
      !ts.isSourceFile(callee.parent) || ts.getJSDocTags(callee).some((tag) => tag.tagName.text === 'inline')
    )
  }

  /** Whether `node` calls a function that may have an effect. */
  isCalled(node: ts.Node): boolean {
    const callee = this.callee(node)
    return callee !== undefined && (!formulaOf(callee) || this.hasEffect(formulaOf(callee)!))
  }

  /** Whether `node` names declared state. */
  isDeclared(node: ts.Expression, names: Names): boolean {
    return this.place(node, names) !== undefined
  }

  type(node: ts.TypeNode | undefined, owner: ts.Node): string {
    return (node && this.dialect.type(node.getText())) ?? refuse(owner, 'Needs a type that a kernel can have')
  }

  /** An expression that decides, for which the targets agree only if it is a boolean. */
  condition(node: ts.Expression, names: Names): string {
    const isBoolean = this.checker.getTypeAtLocation(node).flags & ts.TypeFlags.BooleanLike
    return isBoolean ? this.value(node, names) : refuse(node, 'A condition must be a boolean')
  }

  value(expression: ts.Expression, outerNames: Names, isCut: boolean = false): string {
    const [node, names] = this.resolve(expression, outerNames)
    const constant = this.constant(node, names)
    if (constant !== undefined) return +constant < 0 ? `(${constant})` : String(constant)
    const access = this.access(node, names)
    if (access) return this.dialect.load(access)
    if (ts.isIdentifier(node)) return this.name(node, names)
    if (ts.isElementAccessExpression(node)) {
      return this.dialect.table(
        this.place(node.expression, names)!,
        this.value(node.argumentExpression, names),
      )
    }
    if (ts.isBinaryExpression(node)) return this.binary(node, names, isCut)
    if (ts.isPrefixUnaryExpression(node)) return this.unary(node, names, isCut)
    if (ts.isCallExpression(node)) return this.call(node, names)
    if (!ts.isConditionalExpression(node)) refuse(node, 'Cannot translate this expression')
    const [whenTrue, whenFalse] = [node.whenTrue, node.whenFalse].map((arm) =>
      this.dialect.operand(this.value(arm, names)),
    )
    return `(${this.condition(node.condition, names)} ? ${whenTrue} : ${whenFalse})`
  }

  assignment(target: ts.Expression, value: string, names: Names): string {
    const access = this.access(...this.resolve(target, names))
    if (access) return this.dialect.store(access, value)
    const meaning = names.get(declarationOf(this.checker, target))
    if (!meaning || !('variable' in meaning)) refuse(target, 'Cannot assign to this')
    return `${meaning.variable} = ${value}`
  }

  /** Sees through parentheses, formulas, their arguments, and choices that the build can make. */
  private resolve(expression: ts.Expression, names: Names): [ts.Expression, Names] {
    const node = withoutParentheses(expression)
    const meaning = ts.isIdentifier(node) ? names.get(declarationOf(this.checker, node)) : undefined
    if (meaning && 'argument' in meaning) return this.resolve(meaning.argument, meaning.names)
    if (ts.isConditionalExpression(node)) {
      const choice = this.constant(node.condition, names)
      if (choice !== undefined) return this.resolve(choice ? node.whenTrue : node.whenFalse, names)
    }
    const callee = this.callee(node)
    const formula = callee && formulaOf(callee)
    if (!formula) return [node, names]
    const inner = new Map(names)
    callee.parameters.forEach((parameter, index) => {
      const argument = (node as ts.CallExpression).arguments[index] ?? refuse(node, 'An argument is missing')
      if (this.hasEffect(argument)) refuse(argument, 'A formula would repeat this call')
      if (this.readsState(argument) && this.writesState(formula)) {
        refuse(argument, 'The formula could change this before it reads it')
      }
      inner.set(parameter, { argument, names })
    })
    return this.resolve(formula, inner)
  }

  private hasEffect(node: ts.Node): boolean {
    return somePart(node, (part) => this.isCalled(part) || targetOf(part) !== undefined)
  }

  private readsState(node: ts.Node): boolean {
    return somePart(node, (part) => {
      if (ts.isIdentifier(part))
        return this.layout.places.get(declarationOf(this.checker, part))?.kind === 'fields'
      const callee = this.callee(part)
      return callee
        ? this.readsState(formulaOf(callee)!)
        : ts.isElementAccessExpression(part) || isCallOf(part, LOADS)
    })
  }

  private writesState(node: ts.Node, seen: Set<ts.Node> = new Set()): boolean {
    return somePart(node, (part) => {
      const callee = this.callee(part)
      if (callee) return !seen.has(callee) && this.writesState(callee.body!, seen.add(callee))
      const target = targetOf(part)
      return target ? !ts.isIdentifier(target) : isCallOf(part, STORES)
    })
  }

  private place(expression: ts.Expression, names: Names): Place | undefined {
    const [node] = this.resolve(expression, names)
    const place = ts.isIdentifier(node)
      ? this.layout.places.get(declarationOf(this.checker, node))
      : undefined
    if (place) this.used.add(place)
    return place
  }

  private name(node: ts.Identifier, names: Names): string {
    const meaning = names.get(declarationOf(this.checker, node))
    if (meaning && 'variable' in meaning) return meaning.variable
    const place = this.place(node, names)
    const isArray = place && ['scratch', 'owned', 'growingBytes'].includes(place.kind)
    return isArray ? this.dialect.array(place) : refuse(node, 'Not a value that a kernel can use')
  }

  /** What `node` loads, if it is a field, an element, or a read of a view. */
  private access(node: ts.Expression, names: Names): Access | undefined {
    if (ts.isPropertyAccessExpression(node)) {
      const array = this.place(node.expression, names)
      if (array?.kind !== 'fields') return undefined
      const constant = array.fieldNames.indexOf(node.name.text)
      if (constant < 0) refuse(node, 'Not one of the fields')
      return { array, arrayType: array.type, variable: undefined, constant }
    }
    if (!ts.isElementAccessExpression(node)) return undefined
    if (this.place(node.expression, names)?.kind === 'growingTables') return undefined
    return this.element(node.expression, node.argumentExpression, names)
  }

  private element(array: ts.Expression, index: ts.Expression, names: Names, type?: string): Access {
    const place = this.place(array, names)
    const arrayType = place?.type ?? this.checker.getTypeAtLocation(array).symbol?.name
    if (!(arrayType in ELEMENT_SIZES) || (arrayType === 'DataView' && !type))
      refuse(array, 'Not an array that a kernel can use')
    const base = { array: place ?? this.value(array, names), arrayType: arrayType as ArrayType, type }

    // An instruction adds a constant for free, but traps if the rest of the index is negative.
    const terms = this.termsOf(index, names)
    const constants = terms.map((term) => this.constant(...term))
    const variables = terms.filter((_, at) => constants[at] === undefined)
    const constant = constants.reduce((sum: number, term) => sum + +(term ?? 0), 0)
    const mayBeNegative = ([term]: [ts.Expression, Names]): boolean => /-|~|>> 31/.test(term.getText())
    if (constant < 0 || variables.some(mayBeNegative))
      return { ...base, variable: this.value(index, names), constant: 0 }
    const variable = variables
      .map((term) => this.value(...term))
      .reduce(
        (sum, term, at) => (at ? this.dialect.binary(sum, '+', term, at < variables.length - 1) : term),
        '',
      )
    return { ...base, variable: variable || undefined, constant }
  }

  private termsOf(expression: ts.Expression, outerNames: Names): [ts.Expression, Names][] {
    const [node, names] = this.resolve(expression, outerNames)
    if (!ts.isBinaryExpression(node) || node.operatorToken.kind !== SyntaxKind.PlusToken)
      return [[node, names]]
    return [...this.termsOf(node.left, names), ...this.termsOf(node.right, names)]
  }

  private binary(node: ts.BinaryExpression, names: Names, isCut: boolean): string {
    const operator = node.operatorToken.getText()
    if (operator === '&&' || operator === '||') {
      return `(${this.condition(node.left, names)} ${operator} ${this.condition(node.right, names)})`
    }
    // JavaScript keeps the fraction, so there a division must be cut at once, as in `(a / b) | 0`.
    const isWhole = (): boolean => this.dialect.isWasm || /^\(.*\) \| 0$/.test(node.parent.parent.getText())
    const isDivision = operator === '/' && this.isPrimitive(node) && isWhole()
    if (!(operator in OPERATORS) && !isDivision) refuse(node, `Cannot translate ${operator} in an expression`)
    // Only the JavaScript body of a primitive may ask for an unsigned number.
    const isUnsigned = operator === '>>>' && node.right.getText() === '0'
    if (isUnsigned && this.dialect.isWasm) refuse(node, 'There are no unsigned numbers; use isBelow')
    const [left, right] = [node.left, node.right].map((side) =>
      this.value(side, names, CUTTING_OPERATORS.test(operator)),
    )
    return this.dialect.binary(left, operator, right, isCut || isUnsigned)
  }

  private unary(node: ts.PrefixUnaryExpression, names: Names, isCut: boolean): string {
    const { operator, operand } = node
    if (operator === SyntaxKind.ExclamationToken) return `(!${this.condition(operand, names)})`
    if (operator === SyntaxKind.PlusToken) return this.dialect.toNumber(this.condition(operand, names))
    if (operator === SyntaxKind.TildeToken) return `(~${this.value(operand, names, true)})`
    if (operator !== SyntaxKind.MinusToken) refuse(node, 'Cannot translate this expression')
    return this.dialect.binary('0', '-', this.value(operand, names, true), isCut)
  }

  private call(node: ts.CallExpression, names: Names): string {
    if (this.isStepCall(node as ts.Node)) refuse(node, 'A step cannot be called inside an expression')
    const { dialect } = this
    const target = node.expression
    const name = target.getText()
    const parts = (): string[] => node.arguments.map((argument) => this.value(argument, names))
    const callee = this.callee(node)
    if (callee) {
      this.called.add(callee)
      return `${callee.name!.text}(${parts().join(', ')})`
    }
    if (
      /^Math\.(clz32|imul|max|min)$/.test(name) &&
      node.arguments.length === (name === 'Math.clz32' ? 1 : 2)
    ) {
      return dialect.math[name.slice(5)](...parts())
    }
    const loadOrStore = (access: Access, value?: ts.Expression): string =>
      value ? dialect.store(access, this.value(value, names)) : dialect.load(access)

    if (declarationOf(this.checker, target)?.getSourceFile().fileName.endsWith('/builtins.d.ts')) {
      if (!dialect.isWasm) refuse(node, 'Exists only in WebAssembly')
      const type = node.typeArguments && this.type(node.typeArguments[0], node)
      const [array, offset, value] = node.arguments
      if (name === 'read' || name === 'write')
        return loadOrStore(this.element(array, offset, names, type), value)
      return `${name}${type ? `<${type}>` : ''}(${parts().join(', ')})`
    }
    if (!ts.isPropertyAccessExpression(target)) refuse(node, 'Cannot translate this call')
    const method = target.name.text
    if (BULK_METHODS.includes(method) && this.isPrimitive(node) && !dialect.isWasm) {
      return `${this.value(target.expression, names)}.${method}(${parts().join(', ')})`
    }
    const type =
      (/^[gs]et/.test(method) && VIEW_TYPES[method.slice(3)]) || refuse(node, 'Cannot translate this call')
    if (type !== 'u8' && node.arguments.at(-1)!.kind !== SyntaxKind.TrueKeyword)
      refuse(node, 'Must be little-endian')
    const access = this.element(target.expression, node.arguments[0], names, type)
    return loadOrStore(access, method.startsWith('set') ? node.arguments[1] : undefined)
  }

  /** Whether `node` is in code that only one target has. */
  private isPrimitive(node: ts.Node): boolean {
    const choosesTarget = (parent: ts.Node): boolean =>
      (ts.isIfStatement(parent) && parent.expression.getText() === 'WASM') ||
      (ts.isConditionalExpression(parent) && parent.condition.getText() === 'WASM')
    return ts.findAncestor(node, choosesTarget) !== undefined
  }
}

function isCallOf(node: ts.Node, names: RegExp): boolean {
  return ts.isCallExpression(node) && names.test(node.expression.getText())
}

/** The expression of a function that does nothing but return one. */
function formulaOf(declaration: ts.FunctionDeclaration): ts.Expression | undefined {
  const [first] = declaration.body!.statements
  return first && ts.isReturnStatement(first) ? first.expression : undefined
}
