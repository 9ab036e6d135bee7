import { type PackageCache, sharedCache } from '../memory/buffer-cache.js'
import type { Memory } from '../memory/memory.js'
import { Shelf } from '../memory/shelf.js'
import { NO_BYTES } from '../stage.js'
import { endLease, type Instance, lease } from './instances.js'
import type { Program, Script } from './program.js'

/** Larger memories are a multiple of this, so that one of the right size is more often idle. */
const SIZE_STEP = 16 << 20
const CACHE_LINE = 64

const roundUp = (size: number, step: number): number => Math.ceil(size / step) * step

interface FieldHolder {
  fields: Int32Array
}

const scripts: Map<object, Script<unknown>> = /* @__PURE__ */ new Map()
const registerClasses: Map<object, new () => FieldHolder> = /* @__PURE__ */ new Map()

/** An object with a property for each of the `indexes`, which leads to that one of its `fields`. */
function createRegisters(indexes: object): FieldHolder {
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
  return new (registerClasses.get(indexes)!)()
}

/**
 * One coder's share of a program: its fields, its arrays, and kernels that work on them. With WebAssembly they
 * lie in one memory; with JavaScript each array is a buffer from the cache.
 *
 * An arena that outgrows its first memory moves to a larger one, or to JavaScript. So `kernels`, `staging` and
 * the views in `arrays` hold only until the next {@link reserve}.
 */
export class Arena<Kernels, Registers> {
  kernels!: Kernels
  /** Input for one call of a kernel. Other coders may use it in between. */
  staging!: Uint8Array
  readonly registers: Registers & FieldHolder
  /** By the program's `Own`. An array is as long as was reserved. */
  arrays: Uint8Array[] = []
  private instance: Instance | undefined
  /** In the instance: where each array starts, and then where the last one ends. */
  private addresses: number[] = []
  /** In JavaScript: the arrays with the types that the kernels want. */
  readonly views: ArrayBufferView[] = []
  private readonly idle: Shelf<Instance>

  /** `fullSizes` are the bytes that the window and each table may come to. */
  constructor(
    private readonly program: Program<Kernels, Registers>,
    private readonly memory: Memory,
    private readonly fullSizes: readonly number[],
  ) {
    const cache = memory.cache as Partial<PackageCache> | false
    const shelf = cache
      ? (cache.idleInstances ?? sharedCache.idleInstances)
      : (memory.idleInstances ??= new Shelf(Infinity))
    this.idle = shelf as Shelf<Instance>
    this.registers = createRegisters(program.registers as object) as Registers & FieldHolder
    const share = (memory.firstRoom / fullSizes.length) & -CACHE_LINE
    this.settle(memory.prefersWasm ? fullSizes.map(() => share) : undefined, memory.firstRoom)
    memory.arenas.add(this)
  }

  get isWasm(): boolean {
    return this.instance !== undefined
  }

  /** Makes an array at least `byteLength` long, and keeps its contents. What follows those is old data. */
  reserve(own: number, byteLength: number): void {
    const old = this.arrays[own]
    if (byteLength <= old.length) return
    const isGrowing = own >= this.program.types.length - 1
    if (this.instance && isGrowing && this.addresses[own] + byteLength > this.addresses[own + 1]) this.move()
    const { instance, memory } = this
    if (instance) {
      this.arrays[own] = instance.bytes.subarray(this.addresses[own], this.addresses[own] + byteLength)
      memory.used += byteLength - old.length
    } else {
      scripts.get(this.program)!.evict?.()
      const outgrown = this.arrays[own]
      this.borrow(own, memory.bytes(byteLength))
      this.arrays[own].set(outgrown)
      memory.release(outgrown)
    }
  }

  /** Has the kernels work on `bytes` in place. Only JavaScript can. */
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
    if (this.memory.arenas.delete(this)) this.vacate(this.instance, this.arrays)
  }

  /** Starts with empty arrays: in a memory where the growing ones have `rooms`, or else in JavaScript. */
  private settle(rooms: readonly number[] | undefined, step: number): void {
    const { program, memory, registers } = this
    const addresses = [...program.addresses]
    const windowAddress = addresses.at(-1)!
    for (const room of rooms ?? []) addresses.push(roundUp(addresses.at(-1)! + room, CACHE_LINE))
    const size = windowAddress + roundUp(addresses.at(-1)! - windowAddress, step)
    const instance = rooms && lease(program, size, this.idle, memory.choice === 'wasm')
    this.instance = instance
    this.addresses = addresses
    this.arrays = Array<Uint8Array>(program.types.length - 1 + this.fullSizes.length).fill(NO_BYTES)
    memory.backend = instance ? 'wasm' : 'js'
    if (instance) {
      const { buffer } = instance.bytes
      const tableAddresses = addresses.slice(program.types.length, -1)
      new Int32Array(buffer, program.tableList, tableAddresses.length).set(tableAddresses)
      registers.fields = new Int32Array(buffer, 0, program.fieldCount).fill(0)
      this.kernels = instance.kernels as Kernels
      this.staging = instance.bytes.subarray(program.stagingAddress)
    } else {
      const isFirst = !scripts.has(program)
      if (isFirst) scripts.set(program, program.script())
      const script = scripts.get(program)!
      for (const own of this.arrays.keys()) this.borrow(own, NO_BYTES)
      registers.fields = new Int32Array(program.fieldCount)
      this.kernels = script.bind(registers.fields, this.views) as Kernels
      this.staging = script.staging!
      if (isFirst) (this.kernels as Instance['kernels']).prepare?.()
    }
  }

  private move(): void {
    const { instance, arrays } = this
    const { fields } = this.registers
    this.settle(this.fullSizes, SIZE_STEP)
    try {
      this.registers.fields.set(fields)
      arrays.forEach((bytes, own) => {
        this.reserve(own, bytes.length)
        this.arrays[own].set(bytes)
      })
    } finally {
      this.vacate(instance, arrays)
    }
  }

  private vacate(instance: Instance | undefined, arrays: readonly Uint8Array[]): void {
    if (!instance) {
      scripts.get(this.program)?.evict?.()
      return arrays.forEach((bytes) => this.memory.release(bytes))
    }
    const used = arrays.reduce((sum, { length }) => sum + length, 0)
    this.memory.used -= used
    instance.byteLength = Math.max(instance.byteLength, used)
    endLease(instance, this.idle)
  }
}
