// Makes the JavaScript of a kernel compress well. Each copy of a step has locals of its own, which a minifier
// names differently every time. With one set of locals for all copies, the copies are the same text.

/** A brace, or a local as the translator numbers it, with the keyword and the type if this declares it. */
const TOKENS = /[{}]|\b(?:const|let) (\w+)_(\d+)(?:: \w+)?(;?)|\b\w+_\d+\b/g

/** A function's `body`, in which locals of one name are one variable unless their scopes overlap. */
export function withSharedLocals(body: string): string {
  const declared = Array.from(body.matchAll(TOKENS), ([, name]) => name)
  const shared = new Map<string, string>()
  const scopes: string[][] = [[]]
  const statements = body.replace(TOKENS, (token: string, name?: string, number?: string, end?: string) => {
    if (token === '{') scopes.push([])
    if (token === '}') scopes.pop()
    if (name === undefined) return shared.get(token) ?? token
    if (declared.indexOf(name) === declared.lastIndexOf(name)) return token
    const inScope = scopes.flat()
    let variable = `${name}_`
    while (inScope.includes(variable)) variable += '_'
    scopes.at(-1)!.push(variable)
    shared.set(`${name}_${number}`, variable)
    return end ? '' : variable
  })
  return shared.size > 0 ? `let ${[...new Set(shared.values())].join(', ')};\n${statements}` : statements
}
