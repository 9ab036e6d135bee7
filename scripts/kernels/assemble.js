// Compiles AssemblyScript from standard input to WebAssembly on standard output. It is a program of its own
// because the compiler takes ten times as long to load under tsx.
import { text } from 'node:stream/consumers'
import asc from 'assemblyscript/asc'

const { error, stderr, binary } = await asc.compileString(await text(process.stdin), {
  optimizeLevel: 3,
  shrinkLevel: 1,
  runtime: 'stub',
  enable: ['simd'],
  importMemory: true,
  noExportMemory: true,
  noAssert: true,
  // Names let a profiler tell the kernels apart.
  debug: process.env.KERNEL_NAMES !== undefined,
})
if (error || !binary) {
  console.error(`AssemblyScript refuses the translation:\n${stderr.toString()}`)
  process.exitCode = 1
} else process.stdout.write(binary)
