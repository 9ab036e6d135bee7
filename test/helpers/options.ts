/** A proxy of `values`, and of the arrays and plain objects in it, that counts each read in `reads`. */
export function counting<T extends object>(values: T, reads: Record<string, number>, path = ''): T {
  return new Proxy(values, {
    get(target, name) {
      const value = target[name]
      reads[path + String(name)] = (reads[path + String(name)] ?? 0) + 1
      const isNested = Array.isArray(value) || value?.constructor === Object
      return isNested ? counting(value, reads, `${path}${String(name)}.`) : value
    },
  })
}

function withGetters(holder: object, values: object, enumerable: boolean) {
  for (const [name, value] of Object.entries(values))
    Object.defineProperty(holder, name, { get: () => value, enumerable })
  return holder
}

/** The ways in which an object can hold options, other than as its own plain properties. */
export const shapes: Record<string, (values: object) => never> = {
  'own getters': (values) => withGetters({}, values, true) as never,
  'hidden properties': (values) => withGetters({}, values, false) as never,
  'a class with getters': (values) => Object.create(withGetters({}, values, false)) as never,
  'inherited properties': (values) => Object.create(values) as never,
  'no prototype': (values) => Object.assign(Object.create(null), values) as never,
  'a proxy that lists no keys': (values) => new Proxy({}, { get: (_, name) => values[name] }) as never,
}
