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
  /** The module, in base64. */
  wasm: string
  script(): Script<Kernels>
}

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'

/** Decodes base64. Some runtimes, such as QuickJS and Hermes, have neither `atob` nor `Buffer`. */
export function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  const digitCount = text.includes('=') ? text.indexOf('=') : text.length
  const bytes = new Uint8Array((digitCount * 6) >> 3)
  for (let at = 0; at < bytes.length; at += 3) {
    let group = 0
    for (let i = 0; i < 4; i++) group = (group << 6) | (BASE64.indexOf(text[(at / 3) * 4 + i]) & 63)
    // What the padding yields falls beyond the end of the array.
    bytes[at] = group >> 16
    bytes[at + 1] = group >> 8
    bytes[at + 2] = group
  }
  return bytes
}
