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

/** Kernels as JavaScript, and the layout of their state. Code that names only this is bundled without WebAssembly. */
export interface ScriptProgram<Kernels, Registers> {
  /** The indexes of the fields that the coder reads and writes too. */
  registers: Registers
  fieldCount: number
  /** The types of a coder's arrays, up to the window. Those after it are tables of 32-bit integers. */
  types: readonly ViewClass[]
  script(): Script<Kernels>
}

/** Kernels in both their forms. The build makes one of each `program.source.ts`. */
export interface Program<Kernels, Registers> {
  javascript: ScriptProgram<Kernels, Registers>
  /** Where a coder's arrays lie in a WebAssembly memory. The window lies after everything of a fixed size. */
  addresses: readonly number[]
  /** Where the kernels look up the addresses of the tables. */
  tableList?: number
  /** Where the scratch array lies that the coder fills for a call. */
  stagingAddress?: number
  /** The module, in hexadecimal. Unlike base64 that spells equal bytes equally, so it compresses better. */
  wasm: string
}

/** Decodes hexadecimal digits. */
export function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  // The loop below gets just hot enough to hold up the compiling of the kernels.
  if (globalThis.Buffer) return globalThis.Buffer.from(text, 'hex')
  // The code of a digit ends in its value. That of a letter is above 64, and ends in 9 less than its value.
  const digit = (at: number): number => (text.charCodeAt(at) & 15) + 9 * (text.charCodeAt(at) >> 6)
  return new Uint8Array(text.length / 2).map((_, at) => 16 * digit(2 * at) + digit(2 * at + 1))
}
