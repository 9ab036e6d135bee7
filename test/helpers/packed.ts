import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import type { Test } from 'tap'
import { root } from './shared.js'

/** Where `npm test` has unpacked the package, as a dependency. */
export const project = join(root, 'test/toolbox/project')
export const tarball = join(project, 'xz-streams.tgz')

/** A new folder in `parent`, until the end of `t`. By default, no package can be imported from it. */
export function emptyFolder(t: Test, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'app-'))
  t.teardown(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** A folder that can import the packed package, with `files` and a copy of `template`, until the end of `t`. */
export function appFolder(t: Test, files: Record<string, string | Uint8Array> = {}, template?: string) {
  const folder = emptyFolder(t, project)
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
