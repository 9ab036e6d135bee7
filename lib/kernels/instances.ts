import { XzError } from '../errors.js'
import type { IdleList } from '../memory/buffer-cache.js'
import { isWorkerd } from '../platform/runtime.js'
import { bytesOf } from './program.js'

/** The module of a program. */
type Compilable = { wasm: string }

/** A module's kernels on a memory of their own. It never grows: that would slow all typed arrays of the thread. */
export interface Instance {
  readonly program: Compilable
  readonly kernels: { prepare?(): void }
  readonly bytes: Uint8Array<ArrayBuffer>
  /** How much of it has been in use. The other pages cost no RAM. */
  byteLength: number
}

const PAGE_SIZE = 64 << 10
/** Keeps every address a positive 32-bit number. */
const LARGEST_MEMORY = 2 ** 31
/** Each memory reserves gigabytes of address space, and a page in Chromium gets about 125 in all. */
const MAX_INSTANCES = 32
/** An engine collects garbage several times before it refuses a memory, so it is not asked again for a while. */
const REQUESTS_AFTER_REFUSAL = 256

const modules: Map<Compilable, WebAssembly.Module> = /* @__PURE__ */ new Map()
/** A policy that forbids WebAssembly reports every attempt, so there is only one. */
let unavailable: { cause: unknown } | undefined
let refusal: { size: number; requestsLeft: number } | undefined
let countInUse = 0
/** Notices the instances of coders that were dropped without being closed. */
let abandoned: FinalizationRegistry<void> | undefined

/** The program's module, unless WebAssembly is refused. */
export function compile(program: Compilable): WebAssembly.Module | undefined {
  try {
    if (!unavailable && !modules.has(program))
      adoptModule(program, new WebAssembly.Module(bytesOf(program.wasm)))
  } catch (cause) {
    unavailable = { cause }
  }
  return modules.get(program)
}

/**
 * Each program passes through here as its module loads, because workerd compiles only while a worker starts. It does
 * so from the compatibility date 2025-06-01 on, when it also has the weak references that instances need.
 */
export function compiledOnWorkerd<P extends Compilable>(program: P): P {
  if (isWorkerd() && globalThis.FinalizationRegistry) compile(program)
  return program
}

/** Takes a module that another thread has compiled. */
export function adoptModule(program: Compilable, module: WebAssembly.Module): void {
  modules.set(program, module)
}

function moduleOf(program: Compilable): WebAssembly.Module {
  const module = compile(program)
  if (module) return module
  const message = "This runtime refuses WebAssembly with SIMD; backend 'auto' would use JavaScript"
  throw new XzError('LZMA_OPTIONS_ERROR', message, unavailable)
}

function instantiate(program: Compilable, size: number): Instance {
  const module = moduleOf(program)
  let cause: unknown
  try {
    if (size <= LARGEST_MEMORY) {
      const pages = Math.ceil(size / PAGE_SIZE)
      const memory = new WebAssembly.Memory({ initial: pages, maximum: pages })
      const kernels: Instance['kernels'] = new WebAssembly.Instance(module, { env: { memory } }).exports
      kernels.prepare?.()
      return { program, kernels, bytes: new Uint8Array(memory.buffer, 0, size), byteLength: 0 }
    }
  } catch (error) {
    cause = error
    refusal = { size, requestsLeft: REQUESTS_AFTER_REFUSAL }
  }
  const message = `WebAssembly cannot have a memory of ${size} bytes; backend 'auto' would use JavaScript`
  throw new XzError('LZMA_MEM_ERROR', message, { cause })
}

function tryToInstantiate(program: Compilable, size: number): Instance | undefined {
  if (unavailable || countInUse >= MAX_INSTANCES) return undefined
  if (refusal && size >= refusal.size && refusal.requestsLeft-- > 0) return undefined
  try {
    return instantiate(program, size)
  } catch {
    return undefined
  }
}

/** An instance with `size` bytes of old data. Where there is none, it throws if one `isRequired`. */
export function takeInstance(
  program: Compilable,
  size: number,
  idle: IdleList<Instance>,
  isRequired: boolean,
): Instance | undefined {
  const instance =
    idle.take((other) => other.program === program && other.bytes.length === size) ??
    (isRequired ? instantiate(program, size) : tryToInstantiate(program, size))
  if (instance) {
    countInUse++
    abandoned ??= new FinalizationRegistry(() => void countInUse--)
    abandoned.register(instance, undefined, instance)
  }
  return instance
}

export function returnInstance(instance: Instance, idle: IdleList<Instance>): void {
  countInUse--
  abandoned!.unregister(instance)
  idle.put(instance, Math.max(0, MAX_INSTANCES - countInUse))
}
