import { existsSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import type { Test } from 'tap'
import { root } from './shared.js'
import { run, skipFor } from './tools.js'

export const NODE_22 = '.conda/node22/bin/node'
export const NODE_24 = '.conda/node24/bin/node'
const NEW_XZ = '.conda/xz/bin/xz'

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
