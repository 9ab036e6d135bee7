/** A kind of typed array, or `DataView`. */
interface ViewClass {
  new (buffer: ArrayBuffer, byteOffset?: number, length?: number): ArrayBufferView
  BYTES_PER_ELEMENT?: number
}

/** The JavaScript form of a program. One serves all coders of a thread. */
export interface Script<Kernels> {
  staging?: Uint8Array
  /** Writes the `resident` array back to the coder that used it last. Needed before that one is copied or released. */
  evict?(): void
  /** The kernels, set to work on one coder's fields and arrays. */
  bind(fields: Int32Array, arrays: ArrayBufferView[]): Kernels
}

/** Kernels in both their forms, and the layout of their state. The build makes one of each `program.source.ts`. */
export interface Program<Kernels, Registers> {
  /** The indexes of the fields that the coder reads and writes too. */
  registers: Registers
  fieldCount: number
  /** The types of a coder's arrays, up to the window. Those after it are tables of 32-bit integers. */
  types: readonly ViewClass[]
  /** Where the same arrays lie in a WebAssembly memory. The window lies after everything of a fixed size. */
  addresses: readonly number[]
  /** Where the kernels look up the addresses of the tables. */
  tableList?: number
  /** Where the scratch array lies that the coder fills for a call. */
  stagingAddress?: number
  /** The module, as {@link bytesOf} reads it. */
  wasm: string
  script(): Script<Kernels>
}

/**
 * The characters that spell bytes. Any 59 would do. Unlike base64 they spell equal bytes
 * equally, and common bytes with characters that minified code uses most, so a bundle compresses about as well as the bytes would.
 */
export const DIGITS = ',(it=es)10:+.no6>}?4SaTfp3&r<{9uyd|blhwx]IzE-!g[C 258Acmk;$'

/** The commonest bytes in the kernels' modules. Each has one of the first digits. */
export const COMMON_BYTES: readonly number[] = [
  32, 65, 1, 2, 0, 4, 11, 33, 128, 106, 3, 8, 5, 116, 34, 40, 12, 107, 64, 113, 54, 16, 255, 118, 127, 115,
  114, 6, 13, 27, 173, 192, 253, 14, 9, 117, 7, 15, 31, 72, 10, 108, 47,
]

/** Any other byte takes two digits: one of the last 16 for its upper half, and one of the first for its lower. */
export function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length)
  let length = 0
  for (let i = 0; i < text.length; i++) {
    const digit = DIGITS.indexOf(text[i])
    bytes[length++] = COMMON_BYTES[digit] ?? 16 * (digit - COMMON_BYTES.length) + DIGITS.indexOf(text[++i])
  }
  return bytes.subarray(0, length)
}
