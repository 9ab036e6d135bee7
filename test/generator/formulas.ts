import { seeded } from '../helpers/data.js'

/** An expression of `a` and `b` as a kernel has it, and as JavaScript needs it to keep to 32 bits. */
export interface Formula {
  kernel: string
  plain: string
}

const LEAVES = ['a', 'a', 'b', 'b', '0', '1', '1', '5', '32', '200', '40000', '(-1)', '0x7fffffff']
const OPERATORS = ['+', '-', '*', '&', '|', '^', '<<', '>>', '>>>']
const COMPARISONS = ['<', '<=', '>', '>=', '===', '!==']

/** Repeatable expressions that nest every operator in every other. */
export function randomFormulas(count: number, seed: number): Formula[] {
  const next = seeded(seed)
  const pick = (choices: string[]) => choices[next(choices.length)]
  const join = (write: (...parts: string[]) => string, ...parts: Formula[]) => ({
    kernel: write(...parts.map(({ kernel }) => kernel)),
    plain: write(...parts.map(({ plain }) => plain)),
  })

  function condition(depth: number): Formula {
    const operator = depth > 1 && next(4) === 0 ? pick(['&&', '||']) : pick(COMPARISONS)
    const part = COMPARISONS.includes(operator) ? number : condition
    const negation = next(5) === 0 ? '!' : ''
    return join((x, y) => `(${negation}(${x} ${operator} ${y}))`, part(depth - 1), part(depth - 1))
  }

  function number(depth: number): Formula {
    const leaf = pick(LEAVES)
    if (depth <= 0 || next(6) === 0) return { kernel: leaf, plain: leaf }
    const [left, right] = [number(depth - 1), number(depth - 1)]
    const name = pick(['', '', '', '', '', '-', '~', '+', '?', 'min', 'max', 'imul', 'clz32'])
    if (name === '+') return join((x) => `(+${x})`, condition(depth))
    if (name === '?') return join((x, y, z) => `(${x} ? ${y} : ${z})`, condition(depth), left, right)
    if (name === 'clz32') return join((x) => `Math.clz32(${x})`, left)
    if (name.length > 1) return join((x, y) => `Math.${name}(${x}, ${y})`, left, right)
    if (name) return { kernel: `(${name}${left.kernel})`, plain: `(${name}${left.plain} | 0)` }
    const operator = pick(OPERATORS)
    // The generator refuses a bare `>>> 0`.
    const { kernel, plain } = join((x, y) => `(${x} ${operator} (${y}))`, left, right)
    return { kernel, plain: operator === '*' ? `Math.imul(${left.plain}, ${right.plain})` : `(${plain} | 0)` }
  }

  return Array.from({ length: count }, () => number(1 + next(4)))
}
