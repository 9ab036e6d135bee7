import type { Allocator } from '../memory/memory.js'
import { NO_BYTES } from '../stage.js'
import type { Script, ScriptProgram } from './program.js'

/**
 * One coder's share of a program: its fields, its arrays, and kernels that work on them. `kernels`, `staging` and the
 * views in `arrays` hold only until the next {@link reserve}.
 */
export interface AnyArena<Kernels, Registers> {
  readonly isWasm: boolean
  readonly kernels: Kernels
  /** Input for one call of a kernel. Other coders may use it in between. */
  readonly staging: Uint8Array
  readonly registers: Registers
  /** By the program's `Own`. An array is as long as was reserved. */
  readonly arrays: readonly Uint8Array[]
  /** Makes an array at least `byteLength` long, and keeps its contents. What follows those is old data. */
  reserve(own: number, byteLength: number): void
  /** Has the kernels work on `bytes` in place. Only JavaScript can. */
  borrow(own: number, bytes: Uint8Array): void
  close(): void
}

const scripts: Map<object, Script<unknown>> = /* @__PURE__ */ new Map()

/** An arena on the JavaScript back end, where each array is a buffer of its own. */
export class ScriptArena<Kernels, Registers extends object> implements AnyArena<Kernels, Registers> {
  readonly isWasm: boolean = false
  readonly kernels: Kernels
  readonly staging: Uint8Array
  readonly arrays: Uint8Array[] = []
  /** The arrays with the types that the kernels want. */
  private readonly views: ArrayBufferView[] = []
  private readonly script: Script<Kernels>

  /** `arrayCount` includes the tables. `registers` are given new fields. */
  constructor(
    private readonly program: ScriptProgram<Kernels, Registers>,
    private readonly memory: Allocator,
    arrayCount: number = program.types.length,
    readonly registers: Registers & FieldHolder = createRegisters(program.registers),
  ) {
    const isFirst = !scripts.has(program)
    if (isFirst) scripts.set(program, program.script())
    this.script = scripts.get(program) as Script<Kernels>
    for (let own = 0; own < arrayCount; own++) this.borrow(own, NO_BYTES)
    registers.fields = new Int32Array(program.fieldCount)
    this.kernels = this.script.bind(registers.fields, this.views)
    this.staging = this.script.staging!
    if (isFirst) (this.kernels as { prepare?(): void }).prepare?.()
  }

  reserve(own: number, byteLength: number): void {
    const outgrown = this.arrays[own]
    if (byteLength <= outgrown.length) return
    this.script.evict?.()
    this.borrow(own, this.memory.bytes(byteLength))
    this.arrays[own].set(outgrown)
    this.memory.release(outgrown)
  }

  borrow(own: number, bytes: Uint8Array): void {
    const View = this.program.types[own] ?? Int32Array
    this.arrays[own] = bytes
    this.views[own] = new View(
      bytes.buffer as ArrayBuffer,
      bytes.byteOffset,
      bytes.length / (View.BYTES_PER_ELEMENT ?? 1),
    )
  }

  close(): void {
    this.script.evict?.()
    for (const bytes of this.arrays) this.memory.release(bytes)
  }
}

export interface FieldHolder {
  fields: Int32Array
}

const registerClasses: Map<object, new () => FieldHolder> = /* @__PURE__ */ new Map()

/** An object with a property for each of the `indexes`, which leads to that one of its `fields`. */
export function createRegisters<Indexes extends object>(indexes: Indexes): Indexes & FieldHolder {
  if (!registerClasses.has(indexes)) {
    class Registers implements FieldHolder {
      declare fields: Int32Array
    }
    for (const [name, index] of Object.entries(indexes)) {
      Object.defineProperty(Registers.prototype, name, {
        get(this: Registers): number {
          return this.fields[index]
        },
        set(this: Registers, value: number): void {
          this.fields[index] = value
        },
      })
    }
    registerClasses.set(indexes, Registers)
  }
  return new (registerClasses.get(indexes)!)() as Indexes & FieldHolder
}
