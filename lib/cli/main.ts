#!/usr/bin/env node
import { runCommand } from './command.js'

void runCommand(process.argv.slice(2), process.env).then((status: number): void => {
  process.exitCode = status
})
