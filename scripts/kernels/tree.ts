// A kernel as the generator sees it: for one back end, with its steps and formulas expanded and its constants
// worked out. expressions.ts and statements.ts make this tree, analyses.ts asks about it, and the printers spell it.
import type { ArrayType, Place } from './layout.js'

/** The types that only WebAssembly has. `builtins.d.ts` declares them. */
export type WasmType = `${'i' | 'u' | 'f'}${number}` | 'v128'
export type Type = 'number' | 'boolean' | 'void' | ArrayType | WasmType

/** One variable. Each expansion of a step has its own, so two of them may have the same name. */
export interface Local {
  name: string
  /** Undefined where its first value gives the type. */
  type?: Type
}

/** A field or an element of an array, or with `type` any value that lies in an array. */
export interface Access {
  array: Expression
  arrayType: ArrayType
  /** The index is `variable + offset`. */
  variable?: Expression
  offset: number
  /** What is loaded or stored, where the index counts bytes. */
  type?: Type
}

/** The binary operators that both back ends have, each with what it computes. */
export const OPERATORS = {
  '+': (a, b) => (a + b) | 0,
  '-': (a, b) => (a - b) | 0,
  '*': Math.imul,
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << b,
  '>>': (a, b) => a >> b,
  '>>>': (a, b) => (a >>> b) | 0,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
} satisfies Record<string, (a: number, b: number) => number | boolean>

export type Operator = keyof typeof OPERATORS
export type MathFunction = 'clz32' | 'imul' | 'max' | 'min'

export type Expression =
  | { kind: 'constant'; value: number | boolean }
  | { kind: 'local'; local: Local }
  | { kind: 'state'; place: Place }
  /** One of the `growingTables`. */
  | { kind: 'table'; place: Place; which: Expression }
  | { kind: 'load'; access: Access }
  | { kind: 'store'; access: Access; value: Expression }
  | { kind: 'assign'; local: Local; value: Expression }
  /** `+` makes a number of a boolean. A negation is a subtraction from 0. */
  | { kind: 'unary'; operator: '!' | '~' | '+'; operand: Expression }
  | { kind: 'binary'; operator: Operator | '/' | '&&' | '||'; left: Expression; right: Expression }
  | { kind: 'conditional'; test: Expression; ifTrue: Expression; ifFalse: Expression }
  | { kind: 'math'; name: MathFunction; operands: Expression[] }
  | { kind: 'call'; callee: Kernel; operands: Expression[] }
  /** Only in WebAssembly: a function of `builtins.d.ts`. */
  | { kind: 'builtin'; name: string; type?: Type; operands: Expression[] }
  /** Only in JavaScript: `operand >>> 0`. */
  | { kind: 'unsigned'; operand: Expression }
  /** Only in JavaScript: a method such as `fill`. */
  | { kind: 'method'; array: Expression; name: string; operands: Expression[] }

export type Statement = {
  /** The file and the line that it comes from. */
  origin?: string
} & (
  | { kind: 'declare'; local: Local; isConst: boolean; value?: Expression }
  | { kind: 'evaluate'; value: Expression }
  | { kind: 'block'; body: Statement[] }
  | { kind: 'if'; test: Expression; ifTrue: Statement[]; ifFalse: Statement[] }
  | { kind: 'for' | 'while' | 'do'; test?: Expression; next?: Expression; body: Statement[] }
  | { kind: 'break' | 'continue' }
  | { kind: 'return'; value?: Expression }
)

/** A function that stays one. */
export interface Kernel {
  name: string
  parameters: Local[]
  type: Type
  /** Undefined while it is being read, which a recursive call can see. */
  body?: Statement[]
}

export type Node = Expression | Statement

export const constant = (value: number | boolean): Expression => ({ kind: 'constant', value })

export const isConstant = (node: Expression, value: number): boolean =>
  node.kind === 'constant' && node.value === value

/** `left operator right`, worked out if both are constants. */
export function binary(left: Expression, operator: Operator, right: Expression): Expression {
  return left.kind === 'constant' && right.kind === 'constant'
    ? constant(OPERATORS[operator](+left.value, +right.value))
    : { kind: 'binary', operator, left, right }
}

function childrenOf(node: Node): (Node | undefined)[] {
  switch (node.kind) {
    case 'constant':
    case 'local':
    case 'state':
    case 'break':
    case 'continue':
      return []
    case 'table':
      return [node.which]
    case 'load':
      return [node.access.array, node.access.variable]
    case 'store':
      return [node.access.array, node.access.variable, node.value]
    case 'assign':
    case 'declare':
    case 'evaluate':
    case 'return':
      return [node.value]
    case 'unary':
    case 'unsigned':
      return [node.operand]
    case 'binary':
      return [node.left, node.right]
    case 'conditional':
      return [node.test, node.ifTrue, node.ifFalse]
    case 'math':
    case 'call':
    case 'builtin':
      return node.operands
    case 'method':
      return [node.array, ...node.operands]
    case 'block':
      return node.body
    case 'if':
      return [node.test, ...node.ifTrue, ...node.ifFalse]
    case 'for':
    case 'while':
    case 'do':
      return [node.test, node.next, ...node.body]
  }
}

/** `nodes` and all that is in them, but not the bodies of the functions that they call. */
export function partsOf(...nodes: (Node | undefined)[]): Node[] {
  return nodes.flatMap((node) => (node ? [node, ...partsOf(...childrenOf(node))] : []))
}
