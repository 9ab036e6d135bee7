#!/usr/bin/env node
import { pipeline } from 'node:stream/promises'
import { parseArgs } from 'node:util'
import { createXzCompressor, createXzDecompressor } from '../index.js'

const USAGE = `Usage: xz-streams [-z | -d] [-c] [-0 ... -9] < input > output
Compresses standard input to .xz on standard output, or with -d decompresses it.
`

async function main(): Promise<void> {
  const presets = Array.from({ length: 10 }, (_, digit: number) => [digit, { type: 'boolean' }] as const)
  const { tokens } = parseArgs({
    tokens: true,
    options: {
      compress: { type: 'boolean', short: 'z' },
      decompress: { type: 'boolean', short: 'd' },
      stdout: { type: 'boolean', short: 'c' },
      help: { type: 'boolean', short: 'h' },
      ...Object.fromEntries(presets),
    },
  })
  let decompresses = false
  let preset = 6
  for (const token of tokens) {
    if (token.kind !== 'option' || token.name === 'stdout') continue
    if (token.name === 'help') return void process.stdout.write(USAGE)
    if (/^\d$/.test(token.name)) preset = Number(token.name)
    else decompresses = token.name === 'decompress'
  }
  if (!decompresses && process.stdout.isTTY) throw new Error('Compressed data is not written to a terminal')
  const coder = decompresses
    ? createXzDecompressor({ trailingData: 'error' })
    : createXzCompressor({ preset })
  await pipeline(process.stdin, coder, process.stdout)
}

main().catch((error: NodeJS.ErrnoException): void => {
  if (error.code !== 'EPIPE') console.error(`xz-streams: ${error.message}`)
  process.exitCode = 1
})
