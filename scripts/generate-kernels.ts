// Writes lib/**/NAME.generated.ts from each NAME.source.ts. With --check, fails if one is out of date.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { format, resolveConfig } from 'prettier'
import ts from 'typescript'
import { inlineKernel } from './inline-kernel.js'

const lib = fileURLToPath(new URL('../lib', import.meta.url))

const sources = readdirSync(lib, { recursive: true, encoding: 'utf8' })
  .filter((name: string): boolean => name.endsWith('.source.ts'))
  .map((name: string): string => join(lib, name))
const program = ts.createProgram(sources, {
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts'],
  types: [],
})

for (const source of sources) {
  const target = source.replace('.source.', '.generated.')
  const banner = `// Generated from ${basename(source)} by \`npm run generate\`. Read and edit that file.\n`
  const code = await format(banner + inlineKernel(program, source), {
    ...(await resolveConfig(target)),
    parser: 'typescript',
  })
  if (!process.argv.includes('--check')) writeFileSync(target, code)
  else if (!existsSync(target) || readFileSync(target, 'utf8') !== code) {
    console.error(`${target} is out of date: run npm run generate`)
    process.exitCode = 1
  }
}
