// What the generator needs to know about a tree.
import { type Access, binary, type Expression, type Kernel, type Local, type Node, partsOf } from './tree.js'

/** Whether `node` is 0 or more, whatever its variables hold. */
function isNeverNegative(node: Expression): boolean {
  if (node.kind === 'constant') return +node.value >= 0
  if (node.kind === 'unary') return node.operator === '+'
  if (node.kind !== 'binary') return false
  if (node.operator === '&') return isNeverNegative(node.left) || isNeverNegative(node.right)
  return node.operator === '>>>' && node.right.kind === 'constant' && (+node.right.value & 31) !== 0
}

/**
 * Whether the arithmetic in a part of an index can make it negative. By a rule of the language, what the part takes
 * from variables, arrays and calls does not.
 */
export function mayBeNegative(node: Expression): boolean {
  if (isNeverNegative(node)) return false
  switch (node.kind) {
    case 'constant':
    case 'unary':
      return true
    case 'conditional':
      return mayBeNegative(node.ifTrue) || mayBeNegative(node.ifFalse)
    case 'math':
    case 'builtin':
      return node.name !== 'clz32' && node.operands.some(mayBeNegative)
    case 'binary': {
      const { operator, left, right } = node
      // The only use of a shift by 31 is to make a mask of a sign.
      const isSignMask = operator === '>>' && right.kind === 'constant' && (+right.value & 31) === 31
      const isShift = operator === '<<' || operator === '>>' || operator === '>>>'
      return operator === '-' || isSignMask || mayBeNegative(left) || (!isShift && mayBeNegative(right))
    }
    default:
      return false
  }
}

function termsOf(node: Expression): Expression[] {
  return node.kind === 'binary' && node.operator === '+'
    ? [...termsOf(node.left), ...termsOf(node.right)]
    : [node]
}

/** Takes the constants out of an index. An instruction adds them for free, but traps if the rest is negative. */
export function splitIndex(index: Expression): Pick<Access, 'variable' | 'offset'> {
  const terms = termsOf(index)
  const variables = terms.filter(({ kind }) => kind !== 'constant')
  const offset = terms.reduce((sum, term) => (term.kind === 'constant' ? (sum + +term.value) | 0 : sum), 0)
  if (offset < 0 || variables.some(mayBeNegative)) return { variable: index, offset: 0 }
  if (variables.length === 0) return { offset }
  return { variable: variables.reduce((sum, term) => binary(sum, '+', term)), offset }
}

/** `kernels` and all that they call, directly or not. */
export function withCallees(kernels: readonly Kernel[]): Kernel[] {
  const all = new Set(kernels)
  for (const { body = [] } of all) for (const callee of calleesOf(...body)) all.add(callee)
  return [...all]
}

export function calleesOf(...nodes: Node[]): Kernel[] {
  return partsOf(...nodes).flatMap((part) => (part.kind === 'call' ? [part.callee] : []))
}

/** Whether any of `nodes` gives `local` a new value. A function that they call cannot. */
export function assignsTo(local: Local, ...nodes: Node[]): boolean {
  return partsOf(...nodes).some((part) => part.kind === 'assign' && part.local === local)
}

export function readsState(node: Expression): boolean {
  return partsOf(node).some(({ kind }) => kind === 'load')
}

/** Whether `node`, or a function that it calls, may change a field or an array. */
export function writesState(node: Expression): boolean {
  const stores = (...nodes: Node[]): boolean =>
    partsOf(...nodes).some((part) => part.kind === 'store' || part.kind === 'method')
  return stores(node) || withCallees(calleesOf(node)).some(({ body }) => !body || stores(...body))
}
