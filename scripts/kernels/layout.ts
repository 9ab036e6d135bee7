// Finds the state that a program's kernels declare, and gives each piece its place.
import ts from 'typescript'
import {
  declarationOf,
  declaredName,
  isZero,
  nameIn,
  numberOf,
  operatorOf,
  refuse,
  withoutParentheses,
} from './source.js'
import { OPERATORS } from './tree.js'

export const ELEMENT_SIZES = { DataView: 1, Uint8Array: 1, Uint16Array: 2, Int32Array: 4 } as const
export type ArrayType = keyof typeof ELEMENT_SIZES

export const isArrayType = (name: string | undefined): name is ArrayType =>
  name !== undefined && Object.hasOwn(ELEMENT_SIZES, name)

/** The functions of lib/kernels/language.source.ts that declare state, in the order of their places. */
const KINDS = ['fields', 'fieldList', 'scratch', 'owned', 'growingBytes', 'growingTables'] as const

/** One declaration. */
export interface Place {
  kind: (typeof KINDS)[number]
  name: string
  /** The program's entry exports it. */
  isExported: boolean
  type: ArrayType
  /** How many elements, fields or tables it has. */
  length: number
  /** Of the `owned` array that was declared with `resident`. */
  usualLength?: number
  fieldNames: string[]
  /** Its first index among all fields, or among a coder's arrays. */
  index: number
  /** Where it starts in a WebAssembly memory. Tables are placed at run time; this is the list of their addresses. */
  address: number
}

export interface Layout {
  places: Map<ts.Declaration | undefined, Place>
  fieldCount: number
}

/** Whether each coder has an array of its own for this, apart from its tables. */
export const isOwn = ({ kind }: Place): boolean => kind === 'owned' || kind === 'growingBytes'

export function exportedPlace({ places }: Layout, kind: Place['kind']): Place | undefined {
  return [...places.values()].find((place) => place.kind === kind && place.isExported)
}

const CACHE_LINE = 64
/** In JavaScript a program's arrays share one scope, with each other and with these. */
const RESERVED_NAMES = [
  'arrays',
  'clz32',
  'fields',
  'imul',
  'max',
  'min',
  'noArrays',
  'evict',
  'home',
  'moveIn',
  'tenant',
]

function isModuleVariable(declaration: ts.Node): declaration is ts.VariableDeclaration {
  return (
    ts.isVariableDeclaration(declaration) &&
    ts.isSourceFile(declaration.parent.parent.parent) &&
    !declaration.getSourceFile().isDeclarationFile
  )
}

/** Whether this is `const name = WASM ? tuned : plain` at the top of a file, which declares no state. */
function isChoiceOfFunction(
  checker: ts.TypeChecker,
  { initializer: value }: ts.VariableDeclaration,
): boolean {
  if (!value || !ts.isConditionalExpression(value)) return false
  const isFunction = (name: ts.Node): boolean =>
    declarationOf(checker, name)?.kind === ts.SyntaxKind.FunctionDeclaration
  return (
    nameIn('language', checker, value.condition) === 'WASM' &&
    isFunction(value.whenTrue) &&
    isFunction(value.whenFalse)
  )
}

function lengthOf(checker: ts.TypeChecker, expression: ts.Expression): number {
  const node = withoutParentheses(expression)
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.TildeToken)
    return ~lengthOf(checker, node.operand)
  const operator = ts.isBinaryExpression(node) && operatorOf(node.operatorToken.kind)
  if (operator) return +OPERATORS[operator](lengthOf(checker, node.left), lengthOf(checker, node.right))
  return numberOf(checker, node) ?? refuse(node, 'The length must be a constant')
}

function fieldNameOf(field: ts.Node): string {
  const isPlain = ts.isPropertyAssignment(field) && ts.isIdentifier(field.name) && isZero(field.initializer)
  return isPlain ? field.name.text : refuse(field, 'A field is a plain name and 0')
}

function describe(checker: ts.TypeChecker, declaration: ts.VariableDeclaration, isExported: boolean): Place {
  const call = declaration.initializer
  const callee = call && ts.isCallExpression(call) && nameIn('language', checker, call.expression)
  const kind = callee === 'resident' ? 'owned' : KINDS.find((name) => name === callee)
  if (!kind) refuse(declaration, `A kernel's state must be declared with one of ${KINDS.join(', ')}`)
  const [first, second, third] = (call as ts.CallExpression).arguments
  const place = { kind, name: declaredName(declaration), isExported, fieldNames: [], index: 0, address: 0 }
  if (kind === 'growingBytes') return { ...place, type: 'DataView', length: 0 }
  if (kind === 'fields') {
    const fieldNames = (ts.isObjectLiteralExpression(first) ? first.properties : [first]).map(fieldNameOf)
    return { ...place, type: 'Int32Array', length: fieldNames.length, fieldNames }
  }
  const type = second ? nameIn('standard', checker, first) : 'Int32Array'
  if (!isArrayType(type)) refuse(first, 'Not an array that a kernel can use')
  const length = lengthOf(checker, second ?? first)
  return { ...place, type, length, usualLength: third && lengthOf(checker, third) }
}

/** Lays out all the state that `exports` lead to. Exported fields come first, so a coder finds them at 0. */
export function layOut(checker: ts.TypeChecker, exports: readonly ts.Declaration[]): Layout {
  const places: Layout['places'] = new Map()
  const seen = new Set<ts.Node>()
  const visitDeclaration = (declaration: ts.Declaration | undefined): void => {
    if (!declaration || seen.has(declaration)) return
    seen.add(declaration)
    if (ts.isFunctionDeclaration(declaration) && declaration.body) visit(declaration.body)
    else if (isModuleVariable(declaration) && nameIn('language', checker, declaration.name) !== 'WASM') {
      if (isChoiceOfFunction(checker, declaration)) visit(declaration.initializer!)
      else places.set(declaration, describe(checker, declaration, exports.includes(declaration)))
    }
  }
  const visit = (node: ts.Node): void => {
    if (ts.isIdentifier(node)) visitDeclaration(declarationOf(checker, node))
    else ts.forEachChild(node, visit)
  }
  exports.forEach(visitDeclaration)

  const rank = ({ kind, isExported }: Place): number => 2 * KINDS.indexOf(kind) - +isExported
  const ordered = [...places.values()].sort((a, b) => rank(a) - rank(b))
  const ofKind = (...kinds: Place['kind'][]): Place[] => ordered.filter(({ kind }) => kinds.includes(kind))
  const arrayNames = new Set(RESERVED_NAMES)
  for (const [declaration, { kind, name, usualLength }] of places) {
    if (usualLength && ordered.filter((place) => place.usualLength).length > 1) {
      refuse(declaration!, 'A second resident')
    }
    if ((kind === 'growingBytes' || kind === 'growingTables') && ofKind(kind).length > 1)
      refuse(declaration!, `A second ${kind}`)
    if (kind === 'fields' || kind === 'fieldList') continue
    if (arrayNames.has(name)) refuse(declaration!, 'This name is taken')
    arrayNames.add(name)
  }

  let fieldCount = 0
  for (const place of ofKind('fields', 'fieldList')) {
    place.index = fieldCount
    place.address = 4 * fieldCount
    fieldCount += place.length
  }
  ofKind('owned', 'growingBytes', 'growingTables').forEach((place, index) => (place.index = index))
  let address = 4 * fieldCount
  for (const place of [...ofKind('growingTables'), ...ofKind('scratch', 'owned', 'growingBytes')]) {
    place.address = Math.ceil(address / CACHE_LINE) * CACHE_LINE
    address = place.address + place.length * ELEMENT_SIZES[place.type]
  }
  return { places, fieldCount }
}
