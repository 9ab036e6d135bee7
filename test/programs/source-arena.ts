// Stands in for lib/kernels/arena.ts, and runs the kernels' sources as they are written.
import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'
import type { Memory } from '../../lib/memory/memory.js'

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
const contents = `export default [${paths.map((path) => `require(${JSON.stringify(`./${path}`)})`)}]`
const [bundle] = buildSync({
  stdin: { contents, resolveDir: lib },
  bundle: true,
  globalName: 'sources',
  write: false,
}).outputFiles
const loadSources = new Function(`${bundle.text}; return sources.default`) as () => Exports[]

const bytesOf = ({ buffer }: ArrayBufferView) => new Uint8Array(buffer)

export class Arena {
  /** As with WebAssembly, the kernels cannot work on a caller's array. */
  readonly isWasm = true
  readonly kernels: Exports
  readonly registers: unknown
  readonly staging: unknown
  readonly arrays: Uint8Array[]
  private readonly rooms: Uint8Array[]

  constructor(program: unknown, memory: Memory) {
    const sources = loadSources()
    const index = generated.findIndex((module) => module.program === program)
    const state = Object.values((this.kernels = sources[index])).filter((value) => typeof value === 'object')
    this.registers = state.find((value) => !ArrayBuffer.isView(value))
    this.staging = state.find(ArrayBuffer.isView)
    this.rooms = Object.values(generated[index].Own)
      .filter((name) => typeof name === 'string')
      .flatMap((name) => sources.find((source) => name in source)![name] as ArrayBufferView)
      .map(bytesOf)
    this.arrays = this.rooms.map((room) => room.subarray(0, 0))
    ;(this.kernels.prepare as () => void)()
    Object.assign(memory, { backend: 'source' })
  }

  reserve(own: number, byteLength: number) {
    if (byteLength > this.arrays[own].length)
      this.arrays[own] = new Uint8Array(this.rooms[own].buffer, 0, byteLength)
  }

  close() {}
}
