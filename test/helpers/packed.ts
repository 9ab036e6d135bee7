import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import type { Test } from 'tap'
import { root } from './shared.js'
import { run, skipFor } from './tools.js'

const NEW_XZ = '.conda/xz/bin/xz'

/** Where `npm test` has unpacked the package, as a dependency. */
export const project = join(root, 'test/toolbox/project')
export const tarball = join(project, 'xz-streams.tgz')

/** A path among the packages and programs that `npm run toolbox` installs. */
export function toolbox(path: string) {
  return join(root, 'test/toolbox/node_modules', path)
}

/** Test options that skip unless these paths are in the toolbox. */
export function needsToolbox(...paths: string[]) {
  const missing = paths.filter((path) => !existsSync(toolbox(path)))
  return skipFor(missing.length > 0 && `npm run toolbox has not installed ${missing.join(', ')}`)
}

/** Test options for a test that calls `useNewXz`. */
export function needsNewXz() {
  return needsToolbox(NEW_XZ)
}

/** Puts xz 5.8 ahead of the system's xz, until the end of `t`. */
export function useNewXz(t: Test) {
  const { PATH } = process.env
  process.env.PATH = dirname(toolbox(NEW_XZ)) + delimiter + PATH
  t.teardown(() => void (process.env.PATH = PATH))
  t.match(run('xz', ['--version']).toString(), /^xz \(XZ Utils\) 5\.8\./)
}

/** A folder that can import the packed package, with `files` and a copy of `template`, until the end of `t`. */
export function appFolder(t: Test, files: Record<string, string | Uint8Array> = {}, template?: string) {
  const folder = mkdtempSync(join(project, 'app-'))
  t.teardown(() => rmSync(folder, { recursive: true, force: true }))
  if (template) cpSync(join(root, template), folder, { recursive: true })
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), content)
  }
  return folder
}

/** Runs a program without blocking, so that a server of this process can answer it. */
export async function runIn(cwd: string, program: string, ...args: string[]) {
  const env = {
    ...process.env,
    NO_COLOR: '1',
    DENO_NO_UPDATE_CHECK: '1',
    DO_NOT_TRACK: '1',
  }
  const child = spawn(program, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'], timeout: 120_000 })
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ])
  return { status, stdout, stderr }
}
