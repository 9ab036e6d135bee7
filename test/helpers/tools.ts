import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

/** The full path of a program on PATH. */
export function which(tool: string) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, tool))
    .find((path) => existsSync(path))
}

/** Test options that skip for `reason`, if there is one. CI has everything installed, so there it throws. */
export function skipFor(reason: string | false | undefined): { skip?: string } {
  if (!reason) return {}
  if (process.env.CI) throw new Error(`A test may not skip in CI: ${reason}`)
  return { skip: reason }
}

/** Test options that skip unless all the tools are installed: `t.test(name, needs('xz'), ...)`. */
export function needs(...tools: string[]) {
  const missing = tools.filter((tool) => !which(tool))
  return skipFor(missing.length > 0 && `not installed: ${missing.join(', ')}`)
}

/** Runs a program to its end and returns its status and output. */
export function tryRun(tool: string, args: string[], input?: Uint8Array | string, cwd?: string) {
  const result = spawnSync(tool, args, { input, cwd, maxBuffer: Infinity, timeout: 150_000 })
  // A program may exit before it has read all its input.
  if (result.error && (result.error as NodeJS.ErrnoException).code !== 'EPIPE') throw result.error
  return { status: result.status, stdout: result.stdout, stderr: result.stderr.toString() }
}

/** Runs a program that must succeed and returns its standard output. */
export function run(tool: string, args: string[], input?: Uint8Array | string, cwd?: string) {
  const { status, stdout, stderr } = tryRun(tool, args, input, cwd)
  if (status !== 0) throw new Error(`${tool} ${args.join(' ')} exited with ${status}: ${stderr || stdout}`)
  return stdout
}

/** `input` compressed by the xz tool, on one thread unless `args` says otherwise. */
export function xz(input: Uint8Array | string, ...args: string[]) {
  return run('xz', ['-c', '-T1', ...args], input)
}

/** `input` decompressed by the xz tool. Throws if xz refuses it. */
export function unxz(input: Uint8Array, ...args: string[]) {
  return run('xz', ['-dc', ...args], input)
}
