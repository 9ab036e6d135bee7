// npx tsx bench/varied/write.ts FOLDER [SEED]
// Writes synthetic files of kinds that the corpus lacks. Another seed gives other files of the same kinds.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { binaryKinds } from './binary-kinds.js'
import { type Kind, Random } from './random.js'
import { textKinds } from './text-kinds.js'

const FILE_LENGTH = 3 << 20

export const kinds: Record<string, Kind> = { ...textKinds, ...binaryKinds }

export function generate(name: string, length: number, seed: string): Buffer {
  const bytes = Buffer.alloc(length)
  const pieces = kinds[name](new Random(`${name} ${seed}`))
  for (let at = 0; at < length;) {
    const { value } = pieces.next()
    const piece =
      typeof value === 'string'
        ? Buffer.from(value)
        : Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    at += piece.copy(bytes, at)
  }
  return bytes
}

/** Returns the paths of the files. */
export function writeVaried(folder: string, seed: string = '1'): string[] {
  mkdirSync(folder, { recursive: true })
  return Object.keys(kinds).map((name) => {
    writeFileSync(join(folder, name), generate(name, FILE_LENGTH, seed))
    return join(folder, name)
  })
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [folder, seed] = process.argv.slice(2)
  if (!folder) throw new Error('Name the folder to write to')
  writeVaried(folder, seed)
}
