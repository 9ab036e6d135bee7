// Finds the state that a program's kernels declare, and gives each piece its place.
import ts from 'typescript'
import { constantOf, declarationOf, isModuleVariable, refuse } from './source.js'

export const ELEMENT_SIZES = { DataView: 1, Uint8Array: 1, Uint16Array: 2, Int32Array: 4 } as const
export type ArrayType = keyof typeof ELEMENT_SIZES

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

const CACHE_LINE = 64
/** In JavaScript a program's arrays share one scope, with each other and with these. */
const RESERVED_NAMES = [
  'arrays',
  'clz32',
  'enter',
  'fields',
  'imul',
  'leave',
  'max',
  'min',
  'noArrays',
  'evict',
  'home',
  'moveIn',
  'tenant',
]

function describe(checker: ts.TypeChecker, declaration: ts.VariableDeclaration, isExported: boolean): Place {
  const call = declaration.initializer
  const callee = call && ts.isCallExpression(call) && call.expression.getText()
  const kind = callee === 'resident' ? 'owned' : KINDS.find((name) => name === callee)
  if (!kind) refuse(declaration, `A kernel's state must be declared with one of ${KINDS.join(', ')}`)
  const [first, second, third] = (call as ts.CallExpression).arguments
  const place = { kind, name: declaration.name.getText(), isExported, fieldNames: [], index: 0, address: 0 }
  if (kind === 'growingBytes') return { ...place, type: 'DataView', length: 0 }
  if (kind === 'fields') {
    const fieldNames = (ts.isObjectLiteralExpression(first) ? first.properties : [first]).map(
      (field) => /^(\w+): 0$/.exec(field.getText())?.[1] ?? refuse(field, 'A field is a plain name and 0'),
    )
    return { ...place, type: 'Int32Array', length: fieldNames.length, fieldNames }
  }
  const lengthOf = (node: ts.Expression): number =>
    +(constantOf(checker, node) ?? refuse(declaration, 'The length must be a constant'))
  const length = lengthOf(second ?? first)
  const type = second ? first.getText() : 'Int32Array'
  if (!(type in ELEMENT_SIZES)) refuse(first, 'Not an array that a kernel can use')
  return { ...place, type: type as ArrayType, length, usualLength: third && lengthOf(third) }
}

/** Lays out all the state that `exports` lead to. Exported fields come first, so a coder finds them at 0. */
export function layOut(checker: ts.TypeChecker, exports: readonly ts.Declaration[]): Layout {
  const places: Layout['places'] = new Map()
  const seen = new Set<ts.Node>()
  const visitDeclaration = (declaration: ts.Declaration | undefined): void => {
    if (!declaration || seen.has(declaration)) return
    seen.add(declaration)
    if (ts.isFunctionDeclaration(declaration) && declaration.body) visit(declaration.body)
    else if (isModuleVariable(declaration) && declaration.name.getText() !== 'WASM') {
      places.set(declaration, describe(checker, declaration, exports.includes(declaration)))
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
    if (kind.startsWith('growing') && ofKind(kind).length > 1) refuse(declaration!, `A second ${kind}`)
    if (kind.startsWith('field')) continue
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
