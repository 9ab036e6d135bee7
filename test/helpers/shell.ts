import { spawn } from 'node:child_process'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import type { Test } from 'tap'
import { root } from './shared.js'
import { which } from './tools.js'

/** The built command. */
export const command = join(
  root,
  JSON.parse(fs.readFileSync(join(root, 'package.json'), 'utf8')).bin['xz-streams'],
)

/** When the files that a line starts with were last changed. */
export const OLD_TIME = 1_000_000_000.25

export type Files = Record<string, Uint8Array | string>

/** A folder that is removed after the test. */
export function scratchFolder(t: Test) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'xz-streams-'))
  t.teardown(() => fs.rmSync(folder, { recursive: true }))
  return folder
}

/**
 * Gives a function that runs a line of bash in a new folder holding `files`. There `xz` is `program`, and
 * `$XZ` is the real one.
 */
export function shellWith(t: Test, program: string, files: Files) {
  const scratch = scratchFolder(t)
  fs.mkdirSync(join(scratch, 'bin'))
  fs.symlinkSync(program, join(scratch, 'bin/xz'))
  // `env -i` keeps the caller's XZ_OPT and the like from the command.
  const env = [
    '-i',
    `PATH=${join(scratch, 'bin')}${delimiter}${process.env.PATH}`,
    `XZ=${which('xz')}`,
    'LC_ALL=C',
    ...(process.env.NODE_V8_COVERAGE ? [`NODE_V8_COVERAGE=${process.env.NODE_V8_COVERAGE}`] : []),
    // The command runs under the same stand-in for another system as the test.
    ...(process.env.XZ_STREAMS_SYSTEM
      ? ['XZ_STREAMS_SYSTEM', 'NODE_OPTIONS'].map((name) => `${name}=${process.env[name]}`)
      : []),
  ]

  return async (line: string) => {
    const cwd = fs.mkdtempSync(join(scratch, 'line-'))
    for (const [name, content] of Object.entries(files)) {
      if (!line.includes(name)) continue
      fs.writeFileSync(join(cwd, name), content)
      fs.utimesSync(join(cwd, name), OLD_TIME, OLD_TIME)
    }
    const shell = spawn('env', [...env, 'bash', '-o', 'pipefail', '-c', `${line}\nexit $?`], {
      cwd,
      stdio: ['ignore', 'pipe', 'pipe'],
      timeout: 120_000,
    })
    const [stdout, stderr, status] = await Promise.all([
      shell.stdout.toArray(),
      shell.stderr.toArray(),
      new Promise<number | null>((resolve) => shell.on('close', resolve)),
    ])
    const read = (name: string) => fs.readFileSync(join(cwd, name))
    const names = fs.readdirSync(cwd, { recursive: true, encoding: 'utf8' }).sort()
    return {
      cwd,
      status,
      stdout: Buffer.concat(stdout),
      stderr: Buffer.concat(stderr).toString(),
      names,
      read,
    }
  }
}

/** Shell code that waits until `condition` succeeds, for a minute at most. */
export function waitFor(condition: string) {
  return `for _ in $(seq 3000); do ${condition} && break; sleep 0.02; done`
}
