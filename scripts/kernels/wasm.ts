// The WebAssembly back end. It prints the tree as AssemblyScript, in which an array is its address.
import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { ELEMENT_SIZES, isArrayType } from './layout.js'
import { Printer } from './printer.js'
import type { Access, Expression, Kernel, Local, Statement, Type } from './tree.js'

const ELEMENT_TYPES = { DataView: 'u8', Uint8Array: 'u8', Uint16Array: 'u16', Int32Array: 'i32' } as const
const MATH = { clz32: 'clz', max: 'max', min: 'min' } as const

function typeName(type: Type): string {
  if (type === 'number' || isArrayType(type)) return 'i32'
  return type === 'boolean' ? 'bool' : type
}

const typeOf = ({ type, arrayType }: Access): string => typeName(type ?? ELEMENT_TYPES[arrayType])

class AssemblyScriptPrinter extends Printer {
  function({ name, parameters, type, body }: Kernel): string {
    const list = parameters.map((local) => `${this.declare(local)}: ${typeName(local.type!)}`)
    return `function ${name}(${list.join(', ')}): ${typeName(type)} {\n${this.statements(body!)}}\n`
  }

  protected declaration(name: string, { type }: Local, isConst: boolean): string {
    return `${isConst ? 'const' : 'let'} ${name}${type ? `: ${typeName(type)}` : ''}`
  }

  /** The compiler quotes a line that it refuses, and so names the line of the source. */
  protected lineEnd({ origin }: Statement): string {
    return origin ? ` // ${origin}\n` : '\n'
  }

  protected expression(node: Expression): string {
    switch (node.kind) {
      case 'constant':
        return this.constant(node.value)
      case 'local':
        return this.nameOf(node.local)
      case 'state':
        return String(node.place.address)
      case 'table':
        return `load<i32>(${this.expression(node.which)} << 2, ${node.place.address})`
      case 'load': {
        const type = typeOf(node.access)
        const loaded = `load<${type}>(${this.address(node.access).join(', ')})`
        return type === 'u8' || type === 'u16' ? `i32(${loaded})` : loaded
      }
      case 'store': {
        const [computed, offset] = this.address(node.access)
        return `store<${typeOf(node.access)}>(${computed}, ${this.expression(node.value)}, ${offset})`
      }
      case 'assign':
        return `${this.nameOf(node.local)} = ${this.expression(node.value)}`
      case 'unary':
        return `${node.operator === '+' ? 'i32(' : `(${node.operator}`}${this.expression(node.operand)})`
      case 'binary': {
        const operator = node.operator === '===' ? '==' : node.operator === '!==' ? '!=' : node.operator
        return `(${this.typed(node.left)} ${operator} ${this.expression(node.right)})`
      }
      case 'conditional':
        return `(${this.expression(node.test)} ? ${this.typed(node.ifTrue)} : ${this.typed(node.ifFalse)})`
      case 'math': {
        if (node.name !== 'imul') return `${MATH[node.name]}<i32>(${this.list(node.operands)})`
        return `(${this.typed(node.operands[0])} * ${this.expression(node.operands[1])})`
      }
      case 'call':
        return `${node.callee.name}(${this.list(node.operands)})`
      case 'builtin':
        return `${node.name}${node.type ? `<${typeName(node.type)}>` : ''}(${this.list(node.operands)})`
      case 'unsigned':
      case 'method':
        throw new Error(`WebAssembly has no ${node.kind}`)
    }
  }

  /** A literal would take the type that is wanted: `1 << count` would be done in 8 bits if stored as a byte. */
  private typed(node: Expression): string {
    const isLiteral = node.kind === 'state' || (node.kind === 'constant' && typeof node.value === 'number')
    return isLiteral ? `i32(${this.expression(node)})` : this.expression(node)
  }

  /** The part of an address that is computed, and the constant that an instruction adds to it. */
  private address({ array, arrayType, variable, offset, type }: Access): [string, number] {
    const size = type ? 1 : ELEMENT_SIZES[arrayType]
    const index = variable ? this.expression(variable) : '0'
    const scaled = variable && size > 1 ? `(${index} << ${Math.log2(size)})` : index
    if (array.kind === 'state') return [scaled, array.place.address + offset * size]
    return [`${this.expression(array)} + ${scaled}`, offset * size]
  }
}

/** The module of `kernels`, which exports the first `exportCount` of them. */
export async function wasmOf(kernels: readonly Kernel[], exportCount: number): Promise<Buffer> {
  const functions = kernels.map(
    (kernel, index) => (index < exportCount ? 'export ' : '') + new AssemblyScriptPrinter().function(kernel),
  )
  const compiler = fileURLToPath(new URL('assemble.js', import.meta.url))
  const run = promisify(execFile)(process.execPath, [compiler], { encoding: 'buffer' })
  run.child.stdin!.end(functions.join(''))
  return (await run).stdout
}
