import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { skipFor } from './tools.js'

/** The root of the checkout. */
export const root = fileURLToPath(new URL('../..', import.meta.url))

/** A path in the folder `shared` beside the checkout, which holds the conformance files of XZ Utils. */
export function sharedPath(...parts: string[]) {
  return join(root, '..', 'shared', ...parts)
}

/** Test options that skip unless the conformance files are there. */
export function needsShared() {
  return skipFor(!existsSync(sharedPath('conformance')) && '../shared/conformance is missing')
}

export function readConformanceFile(name: string) {
  return readFileSync(sharedPath('conformance', name))
}
