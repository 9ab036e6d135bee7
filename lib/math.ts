// Functions of `Math`, looked up once, for code that runs for each byte or symbol. In a `node:vm` context, where test
// runners load a package, each look-up of the global `Math` is a slow call into Node.

export const clz32: (value: number) => number = Math.clz32
export const imul: (a: number, b: number) => number = Math.imul
export const log2: (value: number) => number = Math.log2
export const min: (a: number, b: number) => number = Math.min
