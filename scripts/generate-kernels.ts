// Writes a program.generated.ts beside each program.source.ts in lib/. The result is not committed.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { generatePrograms } from './kernels/program.js'

const lib = fileURLToPath(new URL('../lib', import.meta.url))
const sources = readdirSync(lib, { recursive: true, encoding: 'utf8' })
  .filter((name) => basename(name) === 'program.source.ts')
  .map((name) => join(lib, name))

for (const [index, text] of (await generatePrograms(sources)).entries()) {
  const target = sources[index].replace(/source\.ts$/, 'generated.ts')
  // A file that has not changed is left alone, as the type checker may be reading it.
  if (!existsSync(target) || readFileSync(target, 'utf8') !== text) writeFileSync(target, text)
}
