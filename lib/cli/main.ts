#!/usr/bin/env node
import { readFileSync, realpathSync } from 'node:fs'
import { runCommand } from './command.js'

/**
 * The path of the command and its arguments, as they were typed. Bun resolves a link, so that `xzcat` would
 * compress, and drops a leading `--`. Only Linux has another way to see them.
 */
function typedWords(): string[] {
  const given = process.argv.slice(1)
  if (!process.versions.bun || process.platform !== 'linux') return given
  const words = orNothing(() => readFileSync('/proc/self/cmdline', 'utf8').split('\0').slice(0, -1)) ?? []
  const start = words.findIndex((word) => orNothing(() => realpathSync(word)) === given[0])
  return start < 0 ? given : words.slice(start)
}

function orNothing<T>(attempt: () => T): T | undefined {
  try {
    return attempt()
  } catch {
    return undefined
  }
}

const [program, ...args] = typedWords()
void runCommand(program, args, process.env).then((status) => {
  process.exitCode = status
})
