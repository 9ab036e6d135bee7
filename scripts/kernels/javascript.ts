// The JavaScript back end. Every sum stays 32-bit, so that engines need no check for overflow.
import { assignsTo } from './analyses.js'
import { ELEMENT_SIZES, exportedPlace, isOwn, type Layout, type Place } from './layout.js'
import { Printer } from './printer.js'
import {
  type Access,
  type Expression,
  isConstant,
  type Kernel,
  type Local,
  partsOf,
  type Statement,
  type Type,
} from './tree.js'

type Binary = Extract<Expression, { kind: 'binary' }>

const VIEW_TYPES: Partial<Record<Type, string>> = { u8: 'Uint8', u16: 'Uint16', i32: 'Int32' }
/** The operators that take only the low 32 bits of their operands. */
const CUTTING_OPERATORS: readonly Binary['operator'][] = ['+', '-', '*', '&', '|', '^', '<<', '>>', '>>>']

class JavaScriptPrinter extends Printer {
  /** The arrays and functions from outside that the function uses: the variable of each, and where it comes from. */
  private readonly outerValues: Map<string, string> = new Map()
  /** For each constant that is left out, the variable that has its value. */
  private readonly originals: Map<Local, Local> = new Map()

  function({ name, parameters, body }: Kernel): string {
    const list = parameters.map((local) => this.declare(local))
    const statements = this.statements(body!)
    // V8 treats an outer value as fixed only if it is read before any loop.
    const loads = [...this.outerValues].sort().map(([variable, source]) => `var ${variable} = ${source};\n`)
    return `function ${name}(${list.join(', ')}) {\n${loads.join('')}${statements}}`
  }

  /** Leaves out a constant, such as a step's parameter, that copies a variable which stays the same in its scope. */
  protected override statements(statements: readonly Statement[]): string {
    const needed: Statement[] = []
    for (const [index, node] of statements.entries()) {
      const rest = statements.slice(index + 1)
      if (
        node.kind === 'declare' &&
        node.isConst &&
        node.value?.kind === 'local' &&
        !assignsTo(node.value.local, ...rest)
      )
        this.originals.set(node.local, node.value.local)
      else needed.push(node)
    }
    return super.statements(needed)
  }

  protected override nameOf(local: Local): string {
    const original = this.originals.get(local)
    return original ? this.nameOf(original) : super.nameOf(local)
  }

  /** With `var`, the copies of a step share their variables, and no read needs a check that it comes late enough. */
  protected declaration(name: string): string {
    return `var ${name}`
  }

  protected lineEnd(): string {
    return '\n'
  }

  /** `isCut`: what uses the result takes only its low 32 bits. */
  protected expression(node: Expression, isCut: boolean = false): string {
    switch (node.kind) {
      case 'constant':
        return this.constant(node.value)
      case 'local':
        return this.nameOf(node.local)
      case 'state':
        return this.array(node.place)
      case 'table':
        return `arrays$[${node.place.index} + ${this.expression(node.which)}]`
      case 'load':
        return this.access(node.access)
      case 'store':
        return this.access(node.access, node.value)
      case 'assign':
        return `${this.nameOf(node.local)} = ${this.expression(node.value)}`
      case 'unary':
        return `(${node.operator}${this.expression(node.operand, node.operator === '~')})`
      case 'unsigned':
        return `(${this.expression(node.operand, true)} >>> 0)`
      case 'binary':
        return this.binary(node, isCut)
      case 'conditional':
        return `(${this.expression(node.test)} ? ${this.expression(node.ifTrue)} : ${this.expression(node.ifFalse)})`
      case 'math':
        return `${this.outer(node.name)}(${this.list(node.operands)})`
      case 'call':
        return `${node.callee.name}(${this.list(node.operands)})`
      case 'method':
        return `${this.expression(node.array)}.${node.name}(${this.list(node.operands)})`
      case 'builtin':
        throw new Error(`JavaScript has no ${node.name}`)
    }
  }

  private binary({ operator, left, right }: Binary, isCut: boolean): string {
    const [first, second] = [left, right].map((side) =>
      this.expression(side, CUTTING_OPERATORS.includes(operator)),
    )
    const wrapped = (value: string): string => (isCut ? value : `(${value} | 0)`)
    if (operator === '*') return `${this.outer('imul')}(${first}, ${second})`
    const ignoresZero = operator === '+' || operator === '^'
    if ((ignoresZero || operator === '-') && isConstant(right, 0)) return wrapped(first)
    if (ignoresZero && isConstant(left, 0)) return wrapped(second)
    const dropsABit = right.kind === 'constant' && (+right.value & 31) !== 0
    const mayLeaveRange = operator === '+' || operator === '-' || (operator === '>>>' && !dropsABit)
    const result = `(${first} ${operator} ${second})`
    return mayLeaveRange ? wrapped(result) : result
  }

  private access({ array, variable, offset, type }: Access, value?: Expression): string {
    const name = this.expression(array)
    const start = offset + (array.kind === 'state' && isFields(array.place) ? array.place.index : 0)
    const computed = variable && this.expression(variable)
    const index = computed && start ? `(${computed} + ${start}) | 0` : (computed ?? String(start))
    if (!type) return value ? `${name}[${index}] = ${this.stored(value)}` : `${name}[${index}]`
    const operands = [index, ...(value ? [this.expression(value)] : []), ...(type === 'u8' ? [] : ['true'])]
    return `${name}.${value ? 'set' : 'get'}${VIEW_TYPES[type]}(${operands.join(', ')})`
  }

  /** An element keeps only the low bits of a value, so it needs no `| 0`. */
  private stored(value: Expression): string {
    const isWrapped = value.kind === 'binary' && value.operator === '|' && isConstant(value.right, 0)
    return this.expression(isWrapped ? value.left : value, true)
  }

  private array(place: Place): string {
    if (isFields(place)) return this.outer('fields')
    if (!isOwn(place)) return this.outer(place.name)
    return this.outer(place.name, place.usualLength ? 'home$$.array' : `arrays$[${place.index}]`)
  }

  private outer(name: string, source: string = `${name}$$`): string {
    this.outerValues.set(`${name}$`, source)
    return `${name}$`
  }
}

const isFields = ({ kind }: Place): boolean => kind === 'fields' || kind === 'fieldList'

/** V8 keeps an array of up to 64 bytes on its heap, where the address is not fixed, unless it is given a buffer. */
function newArray(type: Place['type'], length: number): string {
  const size = length * ELEMENT_SIZES[type]
  return `new ${type}(${size > 64 ? length : `new ArrayBuffer(${size})`})`
}

/** The place of the `resident` array. V8 takes a property for a constant until it is first replaced. */
const homeOf = ({ type, usualLength }: Place): string => `
  const home$$ = { array: new ${type}(${usualLength}) };
  let tenant$$: ${type} | undefined;
  function evict$(): void { tenant$$?.set(home$$.array.subarray(0, tenant$$.length)); tenant$$ = undefined; }
  function moveIn$(array: ${type}): void {
    evict$();
    if (array.length > home$$.array.length) home$$.array = new ${type}(array.length);
    home$$.array.set((tenant$$ = array));
  }`

/**
 * The method `script` of a program, which offers the first `exportCount` of `kernels`.
 *
 * Everything lies in one function, for two reasons. Engines compile a closure's constants into its code, but
 * not a module's once a bundler has made them variables. And a thread that uses WebAssembly never compiles it.
 */
export function scriptOf(kernels: readonly Kernel[], exportCount: number, layout: Layout): string {
  const places = [...layout.places.values()]
  const staging = exportedPlace(layout, 'scratch')
  const parts = partsOf(...kernels.flatMap(({ body }) => body))
  const used = new Set([staging, ...parts.flatMap((part) => (part.kind === 'state' ? [part.place] : []))])
  const scratch = places
    .filter((place) => place.kind === 'scratch' && used.has(place))
    .map(({ name, type, length }) => `const ${name}$$ = ${newArray(type, length)};`)
  const functions = kernels.map((kernel) => new JavaScriptPrinter().function(kernel))
  const methods = kernels.slice(0, exportCount).map(({ name }) => `${name}: bound$(${name})`)
  const resident = places.find(({ usualLength }) => usualLength)
  return `script() {
    const { clz32: clz32$$, imul: imul$$, max: max$$, min: min$$ } = Math;
    const fields$$ = ${newArray('Int32Array', layout.fieldCount)};
    const noArrays$: ArrayBufferView[] = [];
    let arrays$ = noArrays$;
    ${scratch.join('\n')}
    ${resident ? homeOf(resident) : ''}
    ${functions.join('\n')}
    return {
      ${staging ? `staging: ${staging.name}$$,` : ''}
      ${resident ? 'evict: evict$,' : ''}
      bind(ownFields$, ownArrays$) {
        const bound$ = (kernel) => (...parameters) => {
          ${resident ? `if (ownArrays$[${resident.index}] !== tenant$$) moveIn$(ownArrays$[${resident.index}]);` : ''}
          fields$$.set(ownFields$);
          arrays$ = ownArrays$;
          const result = kernel(...parameters);
          ownFields$.set(fields$$);
          arrays$ = noArrays$;
          return result;
        };
        return { ${methods.join(', ')} };
      },
    };
  }`
}
