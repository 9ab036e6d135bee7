// Stands in for lib/kernels/arena.ts, and runs the kernels' sources as they are written, with their invariants checked.
import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import type { Memory } from '../../lib/memory/memory.js'
import { bundleSources } from '../lzma/checked-sources.js'

type Exports = Record<string, unknown>

const lib = fileURLToPath(new URL('../../lib', import.meta.url))
const paths = readdirSync(lib, { recursive: true, encoding: 'utf8' }).filter((path) =>
  path.endsWith('.source.ts'),
)
const generated = await Promise.all(
  paths.map(
    (path) =>
      path.endsWith('program.source.ts') && import(`${lib}/${path.replace('.source.', '.generated.')}`),
  ),
)

// A source keeps its state in its module, so each arena evaluates them all anew.
const loadSources = await bundleSources(paths.map((path) => `${lib}/${path}`))

export class Arena {
  /** As with WebAssembly, the kernels cannot work on a caller's array. */
  readonly isWasm = true
  readonly kernels: Exports
  readonly registers: unknown
  readonly staging: unknown
  readonly arrays: Uint8Array[]
  private readonly rooms: (ArrayBufferView & { BYTES_PER_ELEMENT?: number })[]

  constructor(program: unknown, memory: Memory) {
    const sources = loadSources()
    const index = generated.findIndex((module) => module.program === program)
    const state = Object.values((this.kernels = sources[index])).filter((value) => typeof value === 'object')
    this.registers = state.find((value) => !ArrayBuffer.isView(value))
    this.staging = state.find(ArrayBuffer.isView)
    this.rooms = Object.values(generated[index].Own)
      .filter((name) => typeof name === 'string')
      .flatMap((name) => sources.find((source) => name in source)![name] as ArrayBufferView)
    this.arrays = this.rooms.map((_, own) => this.bytesOf(own, 0))
    ;(this.kernels.prepare as () => void)()
    Object.assign(memory, { backend: 'source' })
  }

  reserve(own: number, byteLength: number) {
    if (byteLength > this.arrays[own].length) this.arrays[own] = this.bytesOf(own, byteLength)
  }

  /** The start of an array, which from now on is all that the kernels may index. */
  private bytesOf(own: number, byteLength: number) {
    const room = this.rooms[own]
    Object.assign(room, { reserved: byteLength / (room.BYTES_PER_ELEMENT ?? 1) })
    return new Uint8Array(room.buffer, 0, byteLength)
  }

  close() {}
}
