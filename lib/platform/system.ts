// What only a runtime outside the browser has. A bundle for the web gets no-system.ts instead.
import type * as crypto from 'node:crypto'
import type * as fs from 'node:fs'
import type * as os from 'node:os'
import { builtinModule } from './runtime.js'

interface Hash {
  update(bytes: Uint8Array, start: number, end: number): void
  digest(): Uint8Array
}

/** A new SHA-2 hash from `node:crypto`, where the runtime has that. */
export function systemSha(bits: number): Hash | undefined {
  const hash = builtinModule<typeof crypto>('node:crypto')?.createHash(`sha${bits}`)
  return (
    hash && {
      update(bytes, start, end) {
        // Node refuses 2 GiB in one call.
        for (let at = start; at < end; at += 1 << 30)
          hash.update(bytes.subarray(at, Math.min(end, at + (1 << 30))))
      },
      digest: () => hash.digest(),
    }
  )
}

/** The cores that the process may use, where the runtime can ask. */
export function systemCores(): number | undefined {
  return builtinModule<typeof os>('node:os')?.availableParallelism()
}

interface DenoGlobal {
  permissions: { querySync(permission: { name: 'sys'; kind: string }): { state: string } }
}

/** The memory that the process may have, where the runtime can ask. The machine's is `assumed` if it shows as 0. */
export function systemMemory(assumed: number): number | undefined {
  try {
    // On a terminal, Deno would ask the user for a permission that it lacks.
    const { Deno } = globalThis as { Deno?: DenoGlobal }
    if (Deno && Deno.permissions.querySync({ name: 'sys', kind: 'systemMemoryInfo' }).state !== 'granted')
      return undefined
    const total = builtinModule<typeof os>('node:os')!.totalmem() || assumed
    return Math.min(total, globalThis.process.constrainedMemory?.() || Infinity, addressSpaceLeft())
  } catch {
    // A browser has no `node:os`.
    return undefined
  }
}

/** How much more the process may map under `ulimit -v`. Only Linux tells. */
export function addressSpaceLeft(): number {
  const read = (file: string, pattern: RegExp): number =>
    Number(pattern.exec(builtinModule<typeof fs>('node:fs')!.readFileSync(`/proc/self/${file}`, 'utf8'))![1])
  try {
    // Deno would ask the user for permission to read these files.
    if ('Deno' in globalThis) return Infinity
    return read('limits', /address space +(\d+)/) - read('status', /VmSize:\s+(\d+)/) * 1024
  } catch {
    return Infinity
  }
}
