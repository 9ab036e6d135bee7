// Finds the property names that never leave the package, and shortens them. No minifier can: it cannot know
// who else reads a property. `#private` names would not work behind a Proxy.
import ts from 'typescript'

/** The short name of each property that gets one. */
export type ShortNames = Map<string, string>
/** Returns false to skip the node's children. */
type Visitor = (node: ts.Node) => false | void

const isClassMember = (node: ts.Node): node is ts.ClassElement | ts.ParameterPropertyDeclaration =>
  ts.isClassElement(node) || ts.isParameterPropertyDeclaration(node, node.parent)
const isMember = (node: ts.Node): node is ts.NamedDeclaration => isClassMember(node) || ts.isTypeElement(node)
const isOurs = (node: ts.Node): boolean => !node.getSourceFile().isDeclarationFile
const hasTag = (node: ts.Node, tag: string): boolean =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === tag)
const hasModifier = (node: ts.Declaration, flag: ts.ModifierFlags): boolean =>
  (ts.getCombinedModifierFlags(node) & flag) !== 0
const isInConstEnum = (node: ts.Node): boolean =>
  ts.isEnumMember(node) && hasModifier(node.parent, ts.ModifierFlags.Const)
const isHidden = (node: ts.Declaration): boolean =>
  hasModifier(node, ts.ModifierFlags.Private) || hasTag(node, 'internal')

/** The name as text, or '' if there is none or it is computed. */
const nameOf = ({ name }: ts.NamedDeclaration): string => (name && 'text' in name ? name.text : '')

function visit(node: ts.Node, visitor: Visitor): void {
  if (visitor(node) !== false) ts.forEachChild(node, (child) => void visit(child, visitor))
}

const visitAll = (files: ts.SourceFile[], visitor: Visitor): void =>
  files.forEach((file) => visit(file, visitor))

/** Whether an identifier names a property, and not only a variable or a type. */
function isPropertyName(node: ts.Node): node is ts.Identifier {
  const { parent } = node
  if (!ts.isIdentifier(node)) return false
  if (ts.isBindingElement(parent))
    return ts.isObjectBindingPattern(parent.parent) && (parent.propertyName ?? parent.name) === node
  const isNamed =
    ts.isPropertyAccessExpression(parent) || ts.isObjectLiteralElement(parent) || isMember(parent)
  return isNamed && parent.name === node
}

/** The members of `declarations`, and of all types that their signatures lead to. */
function membersReachedFrom(checker: ts.TypeChecker, declarations: ts.Declaration[]): ts.NamedDeclaration[] {
  const reached = new Set(declarations)
  const members: ts.NamedDeclaration[] = []
  for (const declaration of reached) {
    visit(declaration, (node) => {
      if (ts.isBlock(node) || !isOurs(node)) return false
      if (isMember(node) && node.name) {
        members.push(node)
        if (isHidden(node)) return false
      }
      if (ts.isIdentifier(node))
        for (const next of declarationsOf(checker, checker.getSymbolAtLocation(node))) reached.add(next)
    })
  }
  return members
}

function declarationsOf(checker: ts.TypeChecker, symbol: ts.Symbol | undefined): ts.Declaration[] {
  if (!symbol) return []
  return (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations ?? []
}

/** The declarations of the property that an identifier stands for, or that it implements or overrides. */
function propertiesOf(checker: ts.TypeChecker, node: ts.Identifier): ts.Node[] {
  const { parent, text } = node
  const holder = ts.isParameter(parent) ? parent.parent.parent : parent.parent
  const inType = (type: ts.Type | undefined): ts.Declaration[] =>
    (type?.isUnion() ? type.types : [type]).flatMap((part) => part?.getProperty(text)?.declarations ?? [])
  if (ts.isBindingElement(parent)) return inType(checker.getTypeAtLocation(holder))
  if (ts.isPropertyAccessExpression(parent)) return declarationsOf(checker, checker.getSymbolAtLocation(node))
  if (ts.isObjectLiteralExpression(holder)) return inType(checker.getContextualType(holder))
  const canInherit = ts.isClassLike(holder) || ts.isInterfaceDeclaration(holder)
  const bases = (canInherit && holder.heritageClauses?.flatMap(({ types }) => types)) || []
  return [parent, ...bases.flatMap((base) => inType(checker.getTypeAtLocation(base)))]
}

/** The names that a node may use as strings, or claim for an object that is not ours. */
function namesFixedBy(checker: ts.TypeChecker, node: ts.Node): string[] {
  const { parent } = node
  if (ts.isElementAccessExpression(node)) {
    const key = checker.getTypeAtLocation(node.argumentExpression)
    return (key.isUnion() ? key.types : [key]).flatMap((part) => (part.isStringLiteral() ? part.value : []))
  }
  if (ts.isStringLiteralLike(node)) {
    const isInTest = ts.isBinaryExpression(parent) && parent.operatorToken.kind === ts.SyntaxKind.InKeyword
    const isKey = isInTest || ('name' in parent && parent.name === node)
    return isKey || ts.isArrayLiteralExpression(parent) ? [node.text] : []
  }
  if (ts.isAsExpression(node) || (ts.isInterfaceDeclaration(node) && hasTag(node, 'keepNames'))) {
    const { symbol } = checker.getTypeAtLocation(node)
    const isShape = symbol?.declarations?.every((part) => isOurs(part) && !ts.isClassLike(part))
    if (isShape) return Array.from(symbol.members?.values() ?? [], ({ name }) => name)
  }
  return []
}

/** A page that only decompresses minds the size most, so the shortest names go to the modules that it loads. */
const weightOf = ({ fileName }: ts.SourceFile): number =>
  /encod|\bcompress|\/(auto|finders|fs|node|seek|worker)\//.test(fileName.split('/lib').at(-1)!) ? 1 : 8

/**
 * How often `files` use each property that only they know. In doubt a name is left out: if the `api` or the
 * platform has it too, if it may be used as a string, if no declared type has it, or if a cast claims it for
 * an object, which may be anybody's. So are the members of an interface that is tagged `@keepNames`.
 */
function countInternalNames(
  checker: ts.TypeChecker,
  files: ts.SourceFile[],
  api: ts.NamedDeclaration[],
): { kept: Set<string>; counts: [name: string, count: number][] } {
  const kept = new Set(api.filter((member) => !isHidden(member)).map(nameOf))
  const defined = new Set<string>()
  const counts = new Map<string, number>()
  visitAll(files, (node) => {
    for (const name of namesFixedBy(checker, node)) kept.add(name)
    if (!isPropertyName(node)) return
    const { parent, text } = node
    const properties = propertiesOf(checker, node)
    if (properties.some(isInConstEnum)) return
    const isDeclared = properties.length > 0 && properties.every((part) => isOurs(part) && isMember(part))
    if (!isDeclared) kept.add(text)
    if (isClassMember(parent) || ts.isObjectLiteralElement(parent)) defined.add(text)
    counts.set(text, (counts.get(text) ?? 0) + weightOf(node.getSourceFile()))
  })
  return { kept, counts: [...counts].filter(([name]) => defined.has(name) && !kept.has(name)) }
}

/** The commonest letters come first, as they do from a minifier. */
const LETTERS = [...'etsnriaohculdfpmgybwkvxzjq']
const SPELLINGS = ['', ...LETTERS].flatMap((last) =>
  [...LETTERS, ...LETTERS.map((letter) => letter.toUpperCase())].map((first) => first + last),
)

/** A short name for each internal property of `files`. Two share one only if no object can be asked for both. */
export function shortNames(
  checker: ts.TypeChecker,
  files: ts.SourceFile[],
  entries: ts.SourceFile[],
): ShortNames {
  const exported = entries.flatMap((entry) => checker.getExportsOfModule(checker.getSymbolAtLocation(entry)!))
  const api = membersReachedFrom(
    checker,
    exported.flatMap((symbol) => declarationsOf(checker, symbol)),
  )
  const { kept, counts } = countInternalNames(checker, files, api)

  /** Plain objects are merged and spread, so all their names count as those of one object. */
  const plain = new Set<string>()
  const groups = [plain]
  /** Any object can be asked for these. */
  const optional = new Set<string>()
  /** Users hold the objects that have these, and may add short names of their own. */
  const exposed = new Set(api.map(nameOf))
  visitAll(files, (node) => {
    if (ts.isTypeElement(node) || ts.isObjectLiteralElement(node)) plain.add(nameOf(node))
    if (ts.isTypeElement(node) && node.questionToken) optional.add(nameOf(node))
    if (!ts.isClassLike(node)) return
    const type = checker.getDeclaredTypeOfSymbol(checker.getTypeAtLocation(node).symbol)
    const properties = type.getProperties()
    groups.push(new Set(properties.map(({ name }) => name)))
    const extendsPlatform = properties.some(({ declarations }) => !declarations?.every(isOurs))
    if (extendsPlatform) for (const { name } of properties) exposed.add(name)
  })

  const names: ShortNames = new Map()
  for (const [name] of counts.sort((a, b) => b[1] - a[1])) {
    const neighbours = optional.has(name)
      ? [names.keys()]
      : [optional, ...groups.filter((group) => group.has(name))]
    const taken = new Set(neighbours.flatMap((group) => [...group].map((other) => names.get(other))))
    const prefix = exposed.has(name) ? '$' : ''
    names.set(name, prefix + SPELLINGS.find((short) => !taken.has(prefix + short) && !kept.has(short)))
  }
  return names
}

/** The `names` that no stack trace shows. A method of one or two letters stays in, or it could clash with a short name. */
export function withoutMethods(names: ShortNames, files: ts.SourceFile[]): ShortNames {
  const rest = new Map(names)
  visitAll(files, (node) => {
    if (ts.isMethodDeclaration(node) && nameOf(node).length > 2) rest.delete(nameOf(node))
  })
  return rest
}

/** JavaScript with the `names` of {@link shortNames}. A comment beside each keeps the code readable. */
export function shortenProperties(code: string, names: ShortNames): string {
  const file = ts.createSourceFile('module.js', code, ts.ScriptTarget.Latest, true)
  let result = ''
  let copied = 0
  visit(file, (node) => {
    if (!isPropertyName(node) || !names.has(node.text)) return
    const { parent, text } = node
    const isVariableToo =
      ts.isShorthandPropertyAssignment(parent) || (ts.isBindingElement(parent) && !parent.propertyName)
    result +=
      code.slice(copied, node.getStart()) + names.get(text) + (isVariableToo ? `: ${text}` : `/*${text}*/`)
    copied = node.end
  })
  return result + code.slice(copied)
}
