// A kernel is a loop that runs for every byte, and a program is a set of kernels that share their state. The build
// translates each program to WebAssembly and to JavaScript. A coder reaches one through an arena, which holds the
// coder's numbers and arrays where the kernels can work on them, and hides which of the two back ends runs.
import { type PackageCache, sharedCache, IdleList } from '../memory/buffer-cache.js'
import type { Memory } from '../memory/memory.js'
import { NO_BYTES } from '../stage.js'
import { type Instance, returnInstance, takeInstance } from './instances.js'
import type { Program } from './program.js'
import { type AnyArena, createRegisters, type FieldHolder, ScriptArena } from './script-arena.js'

/** Larger memories are a multiple of this, so that one of the right size is more often idle. */
const SIZE_STEP = 16 << 20
const CACHE_LINE = 64

const roundUp = (size: number, step: number): number => Math.ceil(size / step) * step

/**
 * An arena on either back end. With WebAssembly its fields and arrays lie in one memory, and when it outgrows the
 * first, it moves to a larger one, or to JavaScript. There it leaves the work to a {@link ScriptArena}.
 */
export class Arena<Kernels, Registers extends object> implements AnyArena<Kernels, Registers> {
  kernels!: Kernels
  staging!: Uint8Array
  readonly registers: Registers & FieldHolder
  arrays: Uint8Array[] = []
  /** Exactly one of these two is set. */
  private instance: Instance | undefined
  private script: ScriptArena<Kernels, Registers> | undefined
  /** In the instance: where each array starts, and then where the last one ends. */
  private addresses: number[] = []
  private readonly idle: IdleList<Instance>

  /** `fullSizes` are the bytes that the window and each table may come to. */
  constructor(
    private readonly program: Program<Kernels, Registers>,
    private readonly memory: Memory,
    private readonly fullSizes: readonly number[],
  ) {
    const cache = memory.cache as Partial<PackageCache> | false
    const idle = cache
      ? (cache.idleInstances ?? sharedCache.idleInstances)
      : (memory.idleInstances ??= new IdleList(Infinity))
    this.idle = idle as IdleList<Instance>
    this.registers = createRegisters(program.javascript.registers)
    const share = (memory.firstRoom / fullSizes.length) & -CACHE_LINE
    this.place(memory.prefersWasm ? fullSizes.map(() => share) : undefined, memory.firstRoom)
    memory.arenas.add(this)
  }

  get isWasm(): boolean {
    return this.instance !== undefined
  }

  reserve(own: number, byteLength: number): void {
    const old = this.arrays[own]
    if (byteLength <= old.length) return
    const isGrowing = own >= this.program.javascript.types.length - 1
    if (this.instance && isGrowing && this.addresses[own] + byteLength > this.addresses[own + 1]) this.move()
    if (!this.instance) return this.script!.reserve(own, byteLength)
    this.arrays[own] = this.instance.bytes.subarray(this.addresses[own], this.addresses[own] + byteLength)
    this.memory.used += byteLength - old.length
  }

  borrow(own: number, bytes: Uint8Array): void {
    this.script!.borrow(own, bytes)
  }

  close(): void {
    if (!this.memory.arenas.delete(this)) return
    if (this.instance) this.vacate(this.instance, this.arrays)
    else this.script!.close()
  }

  /** Starts with empty arrays: in a memory where the growing ones have `rooms`, or else in JavaScript. */
  private place(rooms: readonly number[] | undefined, step: number): void {
    const { program, memory, registers } = this
    const { types, fieldCount } = program.javascript
    const arrayCount = types.length - 1 + this.fullSizes.length
    const addresses = [...program.addresses]
    const windowAddress = addresses.at(-1)!
    for (const room of rooms ?? []) addresses.push(roundUp(addresses.at(-1)! + room, CACHE_LINE))
    const size = windowAddress + roundUp(addresses.at(-1)! - windowAddress, step)
    const instance = rooms && takeInstance(program, size, this.idle, memory.choice === 'wasm')
    this.instance = instance
    this.addresses = addresses
    memory.backend = instance ? 'wasm' : 'js'
    if (instance) {
      const { buffer } = instance.bytes
      const tableAddresses = addresses.slice(types.length, -1)
      new Int32Array(buffer, program.tableList, tableAddresses.length).set(tableAddresses)
      registers.fields = new Int32Array(buffer, 0, fieldCount).fill(0)
      this.arrays = Array<Uint8Array>(arrayCount).fill(NO_BYTES)
      this.kernels = instance.kernels as Kernels
      this.staging = instance.bytes.subarray(program.stagingAddress)
    } else {
      const script = (this.script = new ScriptArena(program.javascript, memory, arrayCount, registers))
      this.arrays = script.arrays
      this.kernels = script.kernels
      this.staging = script.staging
    }
  }

  private move(): void {
    const { instance, arrays } = this
    const { fields } = this.registers
    this.place(this.fullSizes, SIZE_STEP)
    try {
      this.registers.fields.set(fields)
      arrays.forEach((bytes, own) => {
        this.reserve(own, bytes.length)
        this.arrays[own].set(bytes)
      })
    } finally {
      this.vacate(instance!, arrays)
    }
  }

  private vacate(instance: Instance, arrays: readonly Uint8Array[]): void {
    const used = arrays.reduce((sum, { length }) => sum + length, 0)
    this.memory.used -= used
    instance.byteLength = Math.max(instance.byteLength, used)
    returnInstance(instance, this.idle)
  }
}
