#!/usr/bin/env node
import { runCommand } from './command.js'

const [, program, ...args] = process.argv
void runCommand(program, args, process.env).then((status) => {
  process.exitCode = status
})
