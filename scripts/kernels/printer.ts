// Spells what JavaScript and AssemblyScript have in common: the statements, and the names of variables.
import type { Expression, Local, Statement } from './tree.js'

/** Prints one function. */
export abstract class Printer {
  /** The variables that are in scope, outermost first. */
  private readonly visible: Local[] = []
  private readonly names: Map<Local, string> = new Map()

  protected abstract expression(node: Expression): string
  /** What stands before the `=` of a declaration. */
  protected abstract declaration(name: string, local: Local, isConst: boolean): string
  /** What ends the line on which a statement has its expressions. */
  protected abstract lineEnd(statement: Statement): string

  /** The number keeps a step's names from hiding those of the code that is spliced into it. */
  protected declare(local: Local): string {
    const name = `${local.name}$${this.visible.filter((other) => other.name === local.name).length}`
    this.visible.push(local)
    this.names.set(local, name)
    return name
  }

  protected nameOf(local: Local): string {
    return this.names.get(local)!
  }

  protected list(nodes: readonly Expression[]): string {
    return nodes.map((node) => this.expression(node)).join(', ')
  }

  protected constant(value: number | boolean): string {
    return +value < 0 ? `(${value})` : String(value)
  }

  protected statements(statements: readonly Statement[]): string {
    const outerCount = this.visible.length
    const lines = statements.map((statement) => this.statement(statement))
    this.visible.length = outerCount
    return lines.join('')
  }

  private statement(node: Statement): string {
    const end = this.lineEnd(node)
    const optional = (part: Expression | undefined): string => (part ? this.expression(part) : '')
    const block = (body: Statement[]): string => `{${end}${this.statements(body)}}`
    switch (node.kind) {
      case 'declare': {
        const value = node.value ? ` = ${this.expression(node.value)}` : ''
        return `${this.declaration(this.declare(node.local), node.local, node.isConst)}${value};${end}`
      }
      case 'evaluate':
        return `${this.expression(node.value)};${end}`
      case 'block':
        return `${block(node.body)}\n`
      case 'if': {
        const first = `if (${this.expression(node.test)}) ${block(node.ifTrue)}`
        return node.ifFalse.length > 0 ? `${first} else ${block(node.ifFalse)}\n` : `${first}\n`
      }
      case 'for':
        return `for (; ${optional(node.test)}; ${optional(node.next)}) ${block(node.body)}\n`
      case 'while':
        return `while (${optional(node.test)}) ${block(node.body)}\n`
      case 'do':
        return `do ${block(node.body)} while (${optional(node.test)});${end}`
      case 'break':
      case 'continue':
        return `${node.kind};${end}`
      case 'return':
        return `return ${optional(node.value)};${end}`
    }
  }
}
