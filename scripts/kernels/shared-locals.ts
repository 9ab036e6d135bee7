// Makes the JavaScript of the kernels compress well. A minifier names a function's variables in the order of their
// declarations, so each copy of a step would be different text. Here all functions declare the same list of
// variables, and a local of the source is the same one of them wherever it appears.

/** A function as the translator writes it: each local is its name in the source, an underscore and a number. */
export interface ScriptFunction {
  head: string
  body: string
}

interface Local {
  /** Locals with the same role get the same variable. */
  role: string
  /** Where it is declared, and where its value is last needed. */
  start: number
  end: number
  uses: number
  slot?: number
}

/** A local, with the keyword and the type if this declares it. */
const LOCALS = /\b(?:(?:const|let) )?(\w+\$?_\d+)\b(?:: \w+(;)?)?/g

const overlap = (a: Local, b: Local): boolean => a.start <= b.end && b.start <= a.end

/** The locals of one function, parameters first. */
function localsOf({ head, body }: ScriptFunction): Map<string, Local> {
  const locals = new Map<string, Local>()
  const loops = loopsOf(body)
  for (const [slot, [, name]] of [...head.matchAll(LOCALS)].entries()) {
    locals.set(name, { role: '', start: -1, end: -1, uses: 0, slot })
  }
  for (const { 1: name, index } of body.matchAll(LOCALS)) {
    const local = locals.get(name) ?? { role: name.replace(/_\d+$/, ''), start: index, end: index, uses: 0 }
    // A loop that does not declare the local may come back to this use.
    const loop = loops.find(({ start, end }) => local.start < start && start <= index && index <= end)
    local.end = Math.max(local.end, loop?.end ?? index)
    local.uses++
    locals.set(name, local)
  }
  const all = [...locals.values()]
  all.forEach((local, index) => {
    const isTaken = (other: Local): boolean => other.role === local.role && overlap(other, local)
    while (local.role && all.slice(0, index).some(isTaken)) local.role += '_'
  })
  return locals
}

/** Where each loop starts and ends, outer ones first. The translator puts each brace at an end of a line. */
function loopsOf(body: string): { start: number; end: number }[] {
  const loops: { start: number; end: number }[] = []
  const open: ({ end: number } | undefined)[] = []
  for (const { 0: line, index } of body.matchAll(/^.*$/gm)) {
    const loop = line.startsWith('}') && open.pop()
    if (loop) loop.end = index + line.length
    if (!line.endsWith('{')) continue
    const isLoop = /^(for|while|do) /.test(line)
    if (isLoop) loops.push({ start: index, end: Infinity })
    open.push(isLoop ? loops.at(-1) : undefined)
  }
  return loops
}

/** Gives each role the first slot that is free wherever the role appears. The busiest roles choose first. */
function assignSlots(functions: Local[][]): void {
  const uses = new Map<string, number>()
  for (const { role, uses: count } of functions.flat())
    if (role) uses.set(role, (uses.get(role) ?? 0) + count)
  for (const [role] of [...uses].sort((a, b) => b[1] - a[1])) {
    const taken = new Set(
      functions.flatMap((locals) =>
        locals
          .filter((local) => local.role === role)
          .flatMap((local) => locals.filter((other) => overlap(other, local)).map(({ slot }) => slot)),
      ),
    )
    let slot = 0
    while (taken.has(slot)) slot++
    for (const local of functions.flat()) if (local.role === role) local.slot = slot
  }
}

/** The text of each function. */
export function withSharedLocals(functions: ScriptFunction[]): string[] {
  const locals = functions.map(localsOf)
  assignSlots(locals.map((own) => [...own.values()]))
  return functions.map(({ head, body }, index) => {
    const slotOf = (name: string): number => locals[index].get(name)!.slot!
    const rename = (code: string): string =>
      code.replace(LOCALS, (_, name: string, end?: string) => (end ? '' : `v$${slotOf(name)}`))
    const slots = Array(1 + Math.max(-1, ...[...locals[index].keys()].map(slotOf))).keys()
    const variables = [...slots].slice([...head.matchAll(LOCALS)].length).map((slot) => `v$${slot}`)
    // Unlike `let`, an unused `var` costs an engine nothing.
    return `${rename(head)} {\n${variables.length > 0 ? `var ${variables.join(', ')};` : ''}\n${rename(body)}\n}`
  })
}
