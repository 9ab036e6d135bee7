// Writes lib/**/NAME.generated.ts from each NAME.source.ts. With --check, fails if one is out of date.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { format, resolveConfig } from 'prettier'
import { inlineKernel } from './inline-kernel.js'

const lib = fileURLToPath(new URL('../lib', import.meta.url))

for (const name of readdirSync(lib, { recursive: true, encoding: 'utf8' })) {
  if (!name.endsWith('.source.ts')) continue
  const target = join(lib, name.replace('.source.', '.generated.'))
  const banner = `// Generated from ${basename(name)} by \`npm run generate\`. Read and edit that file.\n`
  const code = await format(banner + inlineKernel(readFileSync(join(lib, name), 'utf8')), {
    ...(await resolveConfig(target)),
    parser: 'typescript',
  })
  if (!process.argv.includes('--check')) writeFileSync(target, code)
  else if (!existsSync(target) || readFileSync(target, 'utf8') !== code) {
    console.error(`${target} is out of date: run npm run generate`)
    process.exitCode = 1
  }
}
