// How each of the two targets spells the things in which they differ.
import { type ArrayType, ELEMENT_SIZES, type Place } from './layout.js'

/** An element of an array, or with `type` any value that lies in one. */
export interface Access {
  /** A declared array, or an expression that gives one. */
  array: Place | string
  arrayType: ArrayType
  /** The index is `variable + constant`. */
  variable: string | undefined
  constant: number
  /** What is loaded or stored, where the index counts bytes. */
  type?: string
}

export interface Dialect {
  isWasm: boolean
  /** Undefined where the target has no such type. */
  type(name: string): string | undefined
  /** `isCut`: what uses the result takes only its low 32 bits. */
  binary(left: string, operator: string, right: string, isCut: boolean): string
  /** An operand whose type must not depend on where the result goes. */
  operand(value: string): string
  toNumber(condition: string): string
  math: Readonly<Record<string, (...parts: string[]) => string>>
  array(place: Place): string
  table(place: Place, index: string): string
  load(access: Access): string
  store(access: Access, value: string): string
}

const call =
  (name: string) =>
  (...parts: string[]): string =>
    `${name}(${parts.join(', ')})`

const VIEW_METHODS: Readonly<Record<string, string>> = { u8: 'Uint8', u16: 'Uint16', i32: 'Int32' }

function scriptAccess({ array, variable, constant, type }: Access, value?: string): string {
  const isField = typeof array !== 'string' && array.kind.startsWith('field')
  const name = typeof array === 'string' ? array : isField ? 'fields$' : script.array(array)
  const offset = constant + (isField ? array.index : 0)
  const index = variable && offset ? `(${variable} + ${offset}) | 0` : (variable ?? String(offset))
  // A store keeps only the low bits anyway.
  if (!type)
    return value ? `${name}[${index}] = ${value.replace(/^\((\(.*\)) \| 0\)$/, '$1')}` : `${name}[${index}]`
  const parts = [index, value, type !== 'u8' && 'true'].filter(Boolean)
  return `${name}.${value ? 'set' : 'get'}${VIEW_METHODS[type]}(${parts.join(', ')})`
}

/** TypeScript in which every sum stays 32-bit, so that engines need no check for overflow. */
export const script: Dialect = {
  isWasm: false,
  type: (name) => (name in ELEMENT_SIZES || /^(number|boolean|void)$/.test(name) ? name : undefined),
  binary(left, operator, right, isCut) {
    if (operator === '*') return `imul$(${left}, ${right})`
    if (/^[-+^]$/.test(operator) && right === '0') return isCut ? left : `(${left} | 0)`
    if (/^[+^]$/.test(operator) && left === '0') return script.binary(right, operator, left, isCut)
    const mayLeaveRange =
      operator === '>>>' ? (Number(right) & 31) === 0 : operator === '+' || operator === '-'
    return mayLeaveRange && !isCut ? `((${left} ${operator} ${right}) | 0)` : `(${left} ${operator} ${right})`
  },
  operand: (value) => value,
  toNumber: (condition) => `(+${condition})`,
  math: { imul: call('imul$'), clz32: call('clz32$'), min: call('min$'), max: call('max$') },
  array: ({ name }) => `${name}$`,
  table: ({ index }, which) => `(arrays$[${index} + ${which}] as Int32Array)`,
  load: scriptAccess,
  store: scriptAccess,
}

const ELEMENT_TYPES = { DataView: 'u8', Uint8Array: 'u8', Uint16Array: 'u16', Int32Array: 'i32' } as const

/** The address of an access, as the part that is computed and the constant that an instruction adds to it. */
function addressOf({ array, arrayType, variable, constant, type }: Access): [string, number] {
  const size = type ? 1 : ELEMENT_SIZES[arrayType]
  const scaled = variable && size > 1 ? `(${variable} << ${Math.log2(size)})` : (variable ?? '0')
  if (typeof array === 'string') return [`${array} + ${scaled}`, constant * size]
  return [scaled, array.address + constant * size]
}

/** AssemblyScript, in which an array is its address. */
export const assembly: Dialect = {
  isWasm: true,
  type(name) {
    if (name === 'number' || name in ELEMENT_SIZES) return 'i32'
    return name === 'boolean' ? 'bool' : /^([iuf]\d+|v128|void)$/.test(name) ? name : undefined
  },
  binary: (left, operator, right) => `(${assembly.operand(left)} ${operator.replace(/==$/, '=')} ${right})`,
  // A literal would take the type that is wanted: `1 << count` would be done in 8 bits if stored as a byte.
  operand: (value) => (/^\(?-?\d+\)?$/.test(value) ? `i32(${value})` : value),
  toNumber: call('i32'),
  math: {
    imul: (a, b) => assembly.binary(a, '*', b, false),
    clz32: call('clz<i32>'),
    min: call('min<i32>'),
    max: call('max<i32>'),
  },
  array: ({ address }) => String(address),
  table: ({ address }, which) => `load<i32>(${which} << 2, ${address})`,
  load(access) {
    const type = access.type ?? ELEMENT_TYPES[access.arrayType]
    const loaded = `load<${type}>(${addressOf(access).join(', ')})`
    return type === 'u8' || type === 'u16' ? `i32(${loaded})` : loaded
  },
  store(access, value) {
    const [computed, constant] = addressOf(access)
    return `store<${access.type ?? ELEMENT_TYPES[access.arrayType]}>(${computed}, ${value}, ${constant})`
  },
}
