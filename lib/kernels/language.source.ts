// What a kernel is written with. A kernel is a `*.source.ts`: plain TypeScript that runs as it stands, and that
// the build translates to fast JavaScript and to WebAssembly. docs/kernels.md has the rules. The first is that
// every number is a signed 32-bit integer.

/**
 * Chooses between the two bodies of a primitive. Only the WebAssembly one may use `builtins.d.ts`. Where a whole loop
 * differs, write two functions. Within a kernel, `const name = WASM ? tuned : plain` gives them one name.
 */
export const WASM: boolean = false

type Elements = Uint8Array | Uint16Array | Int32Array

/** The room that a growing array has when the sources run untranslated. */
const UNTRANSLATED_ROOM = 1 << 22

/** Declares numbers that each coder keeps from call to call. They start as 0, and keep 32 bits of a value. */
export function fields<Names extends string>(zeros: Record<Names, 0>): Record<Names, number> {
  const set = (target: object, name: PropertyKey, value: number): boolean =>
    Reflect.set(target, name, value | 0)
  return new Proxy<Record<Names, number>>(zeros, { set })
}

/** Declares a short list of such numbers. */
export function fieldList(length: number): Int32Array {
  return new Int32Array(length)
}

/** Declares an array that all coders may share: a table that `prepare` fills, or room for the length of one call. */
export function scratch<T extends Elements>(Type: new (length: number) => T, length: number): T {
  return new Type(length)
}

/** Declares an array that each coder has. The coder reserves what it needs of it, and finds old data there. */
export function owned<T extends Elements>(Type: new (length: number) => T, mostLength: number): T {
  return new Type(mostLength)
}

/**
 * Declares the one `owned` array that is used most. JavaScript keeps it in a place that all coders take turns
 * in, because an engine can then compile its address and length into the kernels. That place starts with
 * `usualLength`. Only kernels may read and write the array.
 */
export function resident<T extends Elements>(
  Type: new (length: number) => T,
  mostLength: number,
  usualLength: number,
): T {
  return new Type(Math.max(mostLength, usualLength))
}

/** Declares the one array of bytes that each coder has, and that grows with the data. */
export function growingBytes(): DataView {
  return new DataView(new ArrayBuffer(UNTRANSLATED_ROOM))
}

/** Declares `count` tables that each coder has, and that grow with the data. */
export function growingTables(count: number): Int32Array[] {
  return Array.from({ length: count }, (): Int32Array => new Int32Array(UNTRANSLATED_ROOM))
}
